"""Physiological conditions, epoch flags and the review queue."""
