"""Filters, spectra and other measurements on samples."""
