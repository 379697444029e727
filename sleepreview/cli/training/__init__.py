"""One module for each model that `sleepreview train` can train, each with a `command`."""
