"""Fitting lifetime distributions to failure data."""
