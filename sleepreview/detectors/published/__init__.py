"""The night attributes and micro-annotations of Hardarson et al., "Staging by the Book"."""
