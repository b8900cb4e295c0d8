"""The board's radio, and TCP connections that never wait."""

import json
import select
import socket
from errno import EAGAIN, EINPROGRESS

from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from wayside_firmware.interfaces import Hardware
    from wayside_firmware.links.listener import Listener

SECRETS_FILE = "secrets.json"
_JOIN_MS = const(20000)
_TICKS_MASK = const(0x3FFFFFFF)


def secrets(hardware: "Hardware") -> "dict[str, str]":
    """Empty if the file is missing or damaged."""
    try:
        found = json.loads(hardware.read_file(SECRETS_FILE) or b"{}")
        return {name: text for name, text in found.items() if isinstance(text, str)}
    except (ValueError, AttributeError):
        return {}


def radio(hardware: "Hardware") -> "Radio":
    """The one that all the board's services share."""
    if hardware.network is None:
        hardware.network = Radio(hardware)
    found: Radio = hardware.network
    return found


class Radio:
    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self._tried_at: int | None = None
        try:
            import network
        except ImportError:  # A computer is on its network already.
            self._station = None
        else:
            # This loads the radio's own firmware and is slow, so it comes before the first scan.
            self._station = station = network.WLAN(network.STA_IF)
            station.active(True)
            station.config(pm=station.PM_NONE)  # A dozing radio holds frames up.

    def joined(self) -> bool:
        """Call it until it is true: it starts the joining, and starts again if that fails."""
        station = self._station
        if station is None or station.isconnected():
            self._tried_at = None
            return True
        now = self._hardware.ticks_ms()
        if self._tried_at is None or (now - self._tried_at) & _TICKS_MASK > _JOIN_MS:
            self._tried_at = now
            known = secrets(self._hardware)
            if known.get("wifi_name"):
                station.disconnect()  # An ESP32 will not start while it is still trying.
                station.connect(known["wifi_name"], known.get("wifi_password") or None)
        return False

    def connect(self, host: str, port: int) -> "Stream":
        address = socket.getaddrinfo(host, port)[0][-1]  # Numeric, so nothing is looked up.
        connection = socket.socket()
        try:
            connection.setblocking(False)
            connection.connect(address)
        except OSError as error:
            if error.errno != EINPROGRESS:
                connection.close()
                raise
        return Stream(connection)

    def listen(self, port: int) -> "Listener":
        from wayside_firmware.links.listener import Listener

        return Listener("127.0.0.1" if self._station is None else "0.0.0.0", port)


class Stream:
    """Raises OSError once the connection has failed."""

    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        connection.setblocking(False)
        if hasattr(socket, "TCP_NODELAY"):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._readable = select.poll()
        self._readable.register(self._socket, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(self._socket, select.POLLOUT)

    def receive(self, most: int) -> "bytes | None":
        """None if nothing has come, and no bytes if the far end has closed."""
        try:
            return self._socket.recv(most) if self._readable.poll(0) else None
        except OSError as error:
            if error.errno != EAGAIN:
                raise
            return None

    def send(self, data: bytes) -> int:
        """How much was taken, which is nothing until the connection is made."""
        try:
            return self._socket.send(data) if self._writable.poll(0) else 0
        except OSError as error:
            if error.errno != EAGAIN:
                raise
            return 0

    def close(self) -> None:
        self._socket.close()
