"""The actions that several features share. Each takes the controller, and draws nothing."""
