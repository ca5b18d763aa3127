"""Nuclear gradients, minima, vibrations and crossings."""
