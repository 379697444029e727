"""The chat pane, and its dialogs."""
