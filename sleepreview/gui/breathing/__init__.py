"""The Indices pane."""
