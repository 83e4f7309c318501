"""Readers of WFDB records."""
