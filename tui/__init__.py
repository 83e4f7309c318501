"""The terminal workbench and the command line. It holds no signal processing."""
