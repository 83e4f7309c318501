"""The full-screen plots of templates, potentials, trains and the signal."""
