"""Fitting templates to a signal: alignment, acceptance, firing priors and the search."""
