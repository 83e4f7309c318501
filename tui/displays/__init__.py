"""What the panes show. A display draws a state on a canvas, and changes nothing."""
