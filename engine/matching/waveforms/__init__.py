"""Cutting, averaging, aligning and placing waveforms."""
