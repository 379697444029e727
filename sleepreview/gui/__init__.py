"""Qt widgets. They show state and send edits; they compute nothing."""
