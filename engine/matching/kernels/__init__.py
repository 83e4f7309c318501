"""The compiled inner loops of the search. Importing any of them imports numba."""
