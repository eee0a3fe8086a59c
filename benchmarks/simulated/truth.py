"""What every simulated stock offers. The truths import nothing from fishassess, so no error can be shared."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

LAST_YEAR = 2020
TARGET = 0.3
MAX_RISK = 0.1
# Years fished under the advice before the stock is compared with the target.
YEARS_AHEAD = 10
FUTURES = 2000
INDEX_SD = 0.2


class TrueStock(ABC):
    """A past, the data taken from it, and a fixed set of futures."""

    # The estimate whose interval is checked, and its true value.
    estimate: str
    value: float
    depletion: float

    @abstractmethod
    def document(self, engine: str) -> dict[str, Any]:
        """The data as the content of a stock file, without `models`."""

    @abstractmethod
    def outcome(self, control: str, level: float) -> tuple[float, float]:
        """The true chance of ending under the target, and the median catch of the first year."""

    def best_catch(self, control: str) -> float:
        """The CBA of someone who knows the truth; 0 if even no fishing is too risky."""
        if self.outcome(control, 0.0)[0] > MAX_RISK:
            return 0.0
        safe, unsafe = 0.0, self.ruinous_level(control)
        for _ in range(13):
            middle = (safe + unsafe) / 2
            safe, unsafe = (middle, unsafe) if self.outcome(control, middle)[0] <= MAX_RISK else (safe, middle)
        return self.outcome(control, safe)[1]

    @abstractmethod
    def ruinous_level(self, control: str) -> float:
        """A level of fishing that surely breaks the target."""


def factors(generator: np.random.Generator, sd: float, shape: Any) -> np.ndarray:
    """Lognormal with mean 1."""
    return np.exp(sd * generator.standard_normal(shape) - sd**2 / 2)


def by_year(values: np.ndarray) -> dict[int, Any]:
    """Rows that end in the last year."""
    return dict(enumerate(values.tolist(), LAST_YEAR + 1 - len(values)))
