"""Optimiser, root finders and samplers. Knows nothing of fish."""
