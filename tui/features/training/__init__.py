"""Scoring an exercise, and walking through its errors."""
