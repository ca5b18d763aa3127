"""Second-order energies of wavefunctions at one geometry: NEVPT2 and CASPT2."""
