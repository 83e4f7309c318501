"""The history of edits, its checkpoints, and the log book."""
