"""Measures of signals, potentials and trains, and of the accuracy of a decomposition."""
