"""Whether a recording site is worth decomposing. docs/decomposing.md describes it."""
