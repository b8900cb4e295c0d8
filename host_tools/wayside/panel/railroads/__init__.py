"""What the panel can be connected to: emulated boards, or real ones."""
