"""Measures of the signal, with no decomposition."""
