"""Decides where everything goes on the diagram, from the track graph alone."""
