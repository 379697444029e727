"""Lessons, practice, the sandbox and the blind audit. None of them changes a scoring."""
