"""Energy surfaces, and overlaps between their points."""
