"""Versioned HDF5 checkpoints, and exchange with other programs."""
