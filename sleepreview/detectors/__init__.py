"""One module a waveform or event."""
