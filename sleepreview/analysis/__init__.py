"""The pipeline: named steps with cache, progress and cancel."""
