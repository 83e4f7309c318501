"""The main screen: its panes, moving through the signal, and automatic runs."""
