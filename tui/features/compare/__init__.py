"""Comparing with another decomposition, and taking its firings."""
