"""Stochastic reference points: what each constant F gives in the long run."""
