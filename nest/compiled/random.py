"""Random numbers for kernels, from a state that the caller owns: workers never share one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nest.compiled import inlined

RandomState = NDArray[np.uint64]


def random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(0, 2**63, size=1, dtype=np.uint64)


@inlined
def uniform(state: RandomState, low: float, high: float) -> float:
    """A number from `low` up to, but not including, `high` (SplitMix64)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: Any = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return low + (high - low) * float(np.int64(bits >> np.uint64(24))) * 2.0**-40


@inlined
def below(state: RandomState, count: int) -> int:
    return int(uniform(state, 0.0, float(count)))
