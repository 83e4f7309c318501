"""Readers of binary recordings: a module for each format, and what they share with `matlab`."""
