"""Proof that a message came from a holder of the railroad's key: HMAC-SHA-256, cut to 16 bytes."""

from hashlib import sha256

from wayside_firmware.native import const

_TAG_BYTES = const(16)
_BLOCK_BYTES = const(64)


class Signer:
    """The tag covers the topic too, so a message is good for one board and one purpose."""

    def __init__(self, key: str) -> None:
        block = sha256(key.encode()).digest()
        block += bytes(_BLOCK_BYTES - len(block))
        self._inner = bytes([byte ^ 0x36 for byte in block])
        self._outer = bytes([byte ^ 0x5C for byte in block])

    def tag(self, topic: bytes, message: bytes) -> bytes:
        inner = sha256(self._inner + topic + b"\0" + message).digest()
        outer: bytes = sha256(self._outer + inner).digest()
        return outer[:_TAG_BYTES]

    def sign(self, topic: bytes, message: bytes) -> bytes:
        return message + self.tag(topic, message)

    def verified(self, topic: bytes, payload: bytes) -> "bytes | None":
        """The message, if its tag is right."""
        if len(payload) < _TAG_BYTES:
            return None
        message = payload[:-_TAG_BYTES]
        tag = self.tag(topic, message)
        difference = 0
        for index in range(_TAG_BYTES):  # Always to the end: the time taken must tell nothing.
            difference |= tag[index] ^ payload[len(message) + index]
        return None if difference else message
