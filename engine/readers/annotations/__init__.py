"""Readers of annotations: files that list firings."""
