"""Fitting whole potentials to the signal as recorded, of which clipping has hidden some."""
