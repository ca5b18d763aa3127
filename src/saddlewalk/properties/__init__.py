"""Properties of the chosen states. Each file computes one, and declares its tables."""
