"""The Bayesian production model with process error (`method: bayes`)."""
