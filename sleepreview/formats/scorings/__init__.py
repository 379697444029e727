"""Scoring formats, one module each, and the steps from a file's entries to a `Scoring`."""
