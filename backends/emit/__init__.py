"""Emitters. Each reads the IR and nothing else."""
