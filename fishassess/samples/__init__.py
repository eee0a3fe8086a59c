"""Analyses of raw samples, which make the inputs of a stock file: a CPUE index and life-history parameters."""
