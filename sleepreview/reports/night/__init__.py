"""The PDF of one night."""
