"""The SQL store of components, subsystems and whole models."""
