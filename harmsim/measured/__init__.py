"""Spectra from outside the model: built in, from tables, or measured in recordings."""
