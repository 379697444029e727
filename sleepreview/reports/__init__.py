"""Figures and PDFs."""
