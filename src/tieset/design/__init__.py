"""What to change: allocating a target, placing redundancy, and finding the best design."""
