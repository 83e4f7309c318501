"""Functions from a decomposition to a decomposition. None touches a file or a session."""
