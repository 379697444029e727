"""The cohort dialog."""
