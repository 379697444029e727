"""The state of an open night, free of Qt. Widgets subscribe to it."""
