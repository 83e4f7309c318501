"""Whether a recording site is worth decomposing. docs/check.md describes it."""
