"""The review queue, the flags and the conditions in the window."""
