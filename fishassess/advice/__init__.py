"""Targets, projection, risk and the biologically acceptable catch (CBA)."""
