"""The list of sessions, and the questions on the way to opening one."""
