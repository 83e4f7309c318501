"""Choosing events, and the units' responses to them."""
