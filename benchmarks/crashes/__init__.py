"""Whether a killed program loses work that it had shown."""
