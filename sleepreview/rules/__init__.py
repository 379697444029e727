"""The scoring rules and their traces."""
