"""Scripts that an update sends to the board. The host reads them as text."""
