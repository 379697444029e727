"""The review file and the edits in it."""
