"""Made-up figures about an example's regions, to try the scatter on."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.comparison.traits import Traits
from engine.regions import SEPARATOR, RegionPath


def made_up_traits(paths: Sequence[RegionPath], populations: Floats, seed: int) -> Traits:
    """Bus trips and clinics grow with the population; the area hardly does."""
    scatter = np.random.default_rng([seed, 1]).lognormal(0, 0.35, (len(paths), 3))
    values = np.ceil((populations[:, None] / 100_000) ** [1.1, 0.25, 0.8] * [120, 900, 9] * scatter)
    return Traits("", ("trips", "area", "clinics"), tuple(map(SEPARATOR.join, paths)), values)
