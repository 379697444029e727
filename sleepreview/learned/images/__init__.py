"""Stages from time series drawn as images (Padovani Ederli et al., 2025)."""
