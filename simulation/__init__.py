"""Sampling and decoding of compiled circuits."""
