"""Markov chains: built from blocks and systems, and solved."""
