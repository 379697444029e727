"""Everything that is plotted: the signals, their overlays and the night strip."""
