"""The classical methods, each worked step by step to its own answer."""
