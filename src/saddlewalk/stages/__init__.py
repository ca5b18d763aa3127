"""One plain function per workflow stage."""
