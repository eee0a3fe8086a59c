"""Random streams, each derived from the run's seed and a purpose."""

import zlib

import numpy as np


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """A generator that depends on the seed and the purpose alone, so order and workers change nothing."""
    return np.random.default_rng([seed, *(zlib.crc32(str(part).encode()) for part in purpose)])
