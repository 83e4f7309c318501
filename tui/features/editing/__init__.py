"""Editing firings and units by hand, and rerunning the engine on a part."""
