"""From the curves of a diatomic to its vibrational levels, bands and lifetimes."""
