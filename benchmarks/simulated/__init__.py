"""Illustrative stocks whose truth is known, and trials of the advice on them. Tests import these too."""
