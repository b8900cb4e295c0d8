"""Draws a layout as SVG. The page and the exported file use the same drawing."""
