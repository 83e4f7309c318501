"""Finding this session's units in another, and taking its numbers."""
