"""Dynamic correlation: from the states of the search to energies and curves for a paper."""
