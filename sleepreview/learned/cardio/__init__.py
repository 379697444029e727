"""SleePic: sleep or wake from the spectra of ECG and breathing (Karlen and Floreano)."""
