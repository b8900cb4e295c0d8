"""Finds and opens the serial port of a board."""

import contextlib
import time
from collections.abc import Collection

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools.list_ports import comports

from wayside.errors import WaysideError


class NoAnswer(WaysideError):
    """The board cannot be reached, or has stopped answering."""


# MicroPython's own USB products, by maker: Raspberry Pi and Espressif.
_MICROPYTHON = {0x2E8A: 0x0005, 0x303A: 0x4001}
_PORT_RETURNS_S = 10


def attached_ports(vendors: Collection[int]) -> list[str]:
    """The USB serial ports whose makers are among these. Raises NoAnswer if there is none."""
    if ports := sorted(port.device for port in comports() if port.vid in vendors):
        return ports
    raise NoAnswer(
        "No board was found on USB. Plug in one that runs MicroPython, with a cable that carries "
        "data, or name its port with --device."
    )


def doubtful_ports() -> dict[str, str]:
    """What each port calls itself, if it does not say that it is MicroPython.

    Behind a CH340, CP210x or FTDI chip there may be anything, such as a DCC command station,
    which restarts when its port is so much as opened.
    """
    return {
        port.device: getattr(port, "description", None) or "a serial port"
        for port in comports()
        if port.vid not in _MICROPYTHON
        or getattr(port, "pid", None) not in (None, _MICROPYTHON[port.vid])
    }


def open_port(device: str) -> SerialTransport:
    """mpremote's transport, which knows how to open a port without restarting an ESP32."""
    try:
        transport = SerialTransport(device)
    except (TransportError, OSError, ValueError):
        raise NoAnswer(
            f"{device}: no board can be opened there. Check the name and the cable, close any "
            "program that is using it, and on Linux join the dialout group."
        ) from None
    transport.serial.write_timeout = 30
    return transport


def close_port(transport: SerialTransport) -> None:
    # A board that restarts takes its port away, and then even closing it fails.
    with contextlib.suppress(OSError):
        transport.close()
    with contextlib.suppress(OSError):
        transport.serial.close()


def wait_for_port(device: str) -> None:
    """Give a board that is restarting the time to bring its port back."""
    deadline = time.monotonic() + _PORT_RETURNS_S
    while time.monotonic() < deadline:
        time.sleep(0.3)
        with contextlib.suppress(NoAnswer):
            return close_port(open_port(device))
