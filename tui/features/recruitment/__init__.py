"""Recruitment, rates and spike-triggered averages."""
