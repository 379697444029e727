"""Plain immutable data that every other folder shares."""
