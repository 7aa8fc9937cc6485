"""Codes that are given by their check matrices: reading, checking and writing those."""
