"""Whose potentials these are: one unit or two."""
