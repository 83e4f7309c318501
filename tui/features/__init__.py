"""A folder for each thing that the operator does. No feature imports another."""
