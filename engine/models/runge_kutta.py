"""The classical fourth-order Runge-Kutta step, for many runs in one array."""

from collections.abc import Callable

from engine.arrays import Floats


def advance(slope: Callable[[Floats, float], Floats], state: Floats, time: float, step: float) -> Floats:
    """The state at `time + step`. `slope` takes a state and its time."""
    first = slope(state, time)
    second = slope(state + step / 2 * first, time + step / 2)
    third = slope(state + step / 2 * second, time + step / 2)
    fourth = slope(state + step * third, time + step)
    return state + step / 6 * (first + 2 * (second + third) + fourth)
