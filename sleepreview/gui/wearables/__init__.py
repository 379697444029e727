"""Opinions without EEG in the window: their tracks, watch files, and the images."""
