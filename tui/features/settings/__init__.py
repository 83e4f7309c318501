"""Previewing and applying the settings."""
