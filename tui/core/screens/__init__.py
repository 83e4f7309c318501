"""The bases of the features' screens, and the help and the palette."""
