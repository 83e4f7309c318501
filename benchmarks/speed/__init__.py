"""How long the operator waits for the screen."""
