"""Reading a plan, and the track graph that it describes."""
