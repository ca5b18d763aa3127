"""Methods that walk a surface to a stationary point, one per file."""
