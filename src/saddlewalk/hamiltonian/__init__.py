"""One- and two-electron integrals of molecules and models."""
