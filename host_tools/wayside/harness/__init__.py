"""A railroad to test: the real firmware on emulated boards, and the field around their pins."""
