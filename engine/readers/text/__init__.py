"""Readers of recordings that are tables of text, with a module for each vendor's dialect."""
