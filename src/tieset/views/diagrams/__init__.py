"""Drawings of models: one module for each kind, over shared shapes and two renderers."""
