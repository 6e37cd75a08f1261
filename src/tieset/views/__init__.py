"""Results and models as text, diagrams, plots and reports."""
