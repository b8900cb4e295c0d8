"""How a board hears from its neighbours and the office: vital frames, over cables or Wi-Fi."""
