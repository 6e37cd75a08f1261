"""The questions users ask of a model, and their typed results."""
