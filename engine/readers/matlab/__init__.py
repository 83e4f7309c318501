"""Readers of MATLAB's .mat files."""
