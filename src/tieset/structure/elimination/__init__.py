"""Variable elimination: one probability of a module whose decision diagram is too large."""
