"""Readers of binary recordings, with a module for each format."""
