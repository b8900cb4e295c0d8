"""Files as people save them: any common encoding, and errors that name a line."""
