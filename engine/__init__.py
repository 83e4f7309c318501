"""The public API of muapt."""
