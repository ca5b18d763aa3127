"""Configurations, spin and symmetry adaptation, and non-redundant rotations."""
