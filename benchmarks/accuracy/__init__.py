"""How near the results come to a reference."""
