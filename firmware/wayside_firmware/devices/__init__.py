"""One module for each kind of device. A board imports only those that its program names."""
