"""One module a command. Each exposes a click command named `command`."""
