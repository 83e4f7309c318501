"""The workbench without its drawing: the state, the actions on it, and their keys."""
