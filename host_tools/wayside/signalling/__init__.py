"""The principles of signalling, one to a file. Each adds its equations to the logic."""
