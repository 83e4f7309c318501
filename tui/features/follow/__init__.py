"""Watching a file while the acquisition program writes it."""
