"""The drawing that several features share. It draws a state on a canvas, and changes nothing."""
