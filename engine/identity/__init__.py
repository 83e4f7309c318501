"""The one judge of whose potentials these are. docs/engine.md describes its three questions."""
