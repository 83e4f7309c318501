"""Filters and thresholds: from the recorded signal to the one that is decomposed."""
