"""Trained models, each with its training beside it."""
