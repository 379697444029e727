"""The Agreement pane."""
