"""Apneas, hypopneas, desaturations and leg movements, by the AASM manual."""
