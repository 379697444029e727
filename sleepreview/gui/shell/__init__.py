"""The panes and dialogs that belong to the window itself."""
