"""From a compiled plan to a running board, and what that board has to tell."""
