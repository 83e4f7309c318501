"""The immutable snapshots that panes draw from."""
