"""A campaign of faults against the emulated boards, with a watcher that knows only their pins."""
