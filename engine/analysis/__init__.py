"""Measures of signals and of decompositions."""
