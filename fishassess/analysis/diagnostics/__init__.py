"""Tests of whether a fit can be trusted, for any engine."""
