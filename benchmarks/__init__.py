"""Measurements of the product. Each benchmark is a module, and a row in `__main__.BENCHMARKS`."""
