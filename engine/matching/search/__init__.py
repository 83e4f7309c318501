"""The search for the sum of templates that best explains a signal."""
