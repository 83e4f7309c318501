"""Answering queries and doubts, and the lists of doubts and warnings."""
