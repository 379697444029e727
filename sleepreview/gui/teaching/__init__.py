"""The lessons, and the panes for practice, the sandbox and the blind audit."""
