"""Railroad signalling for MicroPython boards."""
