"""The same unit in several recordings from one electrode."""
