"""What the keys do. An action is a function of the desk, and draws nothing."""
