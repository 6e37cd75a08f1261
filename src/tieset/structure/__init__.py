"""Compiles the Boolean structure of a model, and evaluates it."""
