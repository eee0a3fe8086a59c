"""Natural variability that more than one engine allows for."""

from fishassess.engines.parameters import Parameter
from fishassess.numerics.distributions import Distribution

# The correlation between an index's errors in successive years. The prior has a mean of 1/4 and is highest at none.
AUTOCORRELATION = Parameter("index_autocorrelation", 0.0, 0.9, domain=(-1.0, 0.99), prior=Distribution("beta", 1, 3))
