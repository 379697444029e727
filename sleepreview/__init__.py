"""A second reader for sleep studies."""
