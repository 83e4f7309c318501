"""Making a new unit from a waveform, with an extent that the operator sets."""
