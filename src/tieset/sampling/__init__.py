"""Uncertainty, sweeps and simulation."""
