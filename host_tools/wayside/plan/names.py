"""Names from a plan, in places where not every letter is allowed."""

import re

UNSAFE = re.compile(r'[<>:"/\\|?*%]|^[.-]|\.$')
WINDOWS_DEVICE = re.compile(r"(?i)(?=(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$)).")


def folder_name(name: str) -> str:
    """One folder's name on any system. Different names never share one."""

    def escaped(match: re.Match[str]) -> str:
        return f"%{ord(match[0]):02X}"

    safe = UNSAFE.sub(escaped, name)
    device = WINDOWS_DEVICE.match(safe)
    return escaped(device) + safe[1:] if device else safe
