"""Biological sustainability by the ergodic indicators of Aubone (2015)."""
