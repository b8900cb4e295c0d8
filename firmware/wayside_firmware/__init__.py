"""Signal-controller firmware: runs under MicroPython, and unchanged under CPython."""
