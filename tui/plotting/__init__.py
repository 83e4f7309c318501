"""Terminal graphics: a canvas of dots and text, its inks, and axes."""
