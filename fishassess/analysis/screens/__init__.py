"""Checks that look at any engine's fit, and need no refit."""
