"""Closed-loop evaluation of management procedures against operating models."""
