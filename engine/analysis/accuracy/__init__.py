"""How accurate a decomposition is: against another one, or estimated alone."""
