"""Measures of each unit's potential."""
