"""Measures of firing trains."""
