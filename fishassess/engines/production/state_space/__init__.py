"""Draws of a production model that hold process error and autocorrelated index errors."""
