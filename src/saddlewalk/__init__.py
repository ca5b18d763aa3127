"""Excited MCSCF states as saddle points, with the evidence for each."""
