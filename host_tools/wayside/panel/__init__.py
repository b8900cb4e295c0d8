"""The model board: a track diagram, a page that works it, and the server behind the page."""
