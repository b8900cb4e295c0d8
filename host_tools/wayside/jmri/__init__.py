"""Files for and from JMRI: its signal systems as rulebooks, and a plan as its tables."""
