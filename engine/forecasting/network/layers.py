"""Many dense networks as one array, a row of weights each, so that one matrix product serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.floating]
HIDDEN = (64, 8)  # ReLU units; one linear unit follows


class Networks:
    """`weights` is members × parameters. `layers` are views of it: members × (inputs + 1) × units, the bias last."""

    def __init__(self, weights: Values, sizes: Sequence[int]) -> None:
        self.weights, self.sizes = weights, tuple(sizes)
        shapes = [(inputs + 1, units) for inputs, units in pairwise(sizes)]
        parts = np.split(weights, np.cumsum([rows * units for rows, units in shapes])[:-1], axis=1)
        self.layers = [part.reshape(len(weights), *shape) for part, shape in zip(parts, shapes, strict=True)]

    @classmethod
    def random(cls, members: int, inputs: int, rng: np.random.Generator, hidden: Sequence[int] = HIDDEN) -> Self:
        """Glorot's uniform weights and zero biases, as in Keras."""
        sizes = (inputs, *hidden, 1)
        count = sum((before + 1) * units for before, units in pairwise(sizes))
        networks = cls(np.zeros((members, count), np.float32), sizes)
        for layer, (before, units) in zip(networks.layers, pairwise(sizes), strict=True):
            layer[:, :-1] = np.sqrt(6 / (before + units)) * rng.uniform(-1, 1, (members, before, units))
        return networks

    def __len__(self) -> int:
        return len(self.weights)

    def like(self, weights: Values) -> Self:
        return type(self)(weights, self.sizes)

    def predict(self, inputs: Values) -> Values:
        """Members × examples, from examples × inputs, or from members × examples × inputs if each has its own."""
        return self._forward(with_bias(inputs).astype(self.weights.dtype, copy=False))[-1][..., 0]

    def backpropagate(self, inputs: Values, targets: Values, gradient: "Networks") -> Values:
        """Writes the gradient of each member's mean squared error, and returns its errors. `inputs` are `with_bias`."""
        *hidden, outputs = self._forward(inputs)
        errors = outputs[..., 0] - targets
        delta = errors[..., None] * (2 / errors.shape[1])
        ones = np.ones((1, errors.shape[1]), delta.dtype)
        for layer, slopes, below in zip(self.layers[:0:-1], gradient.layers[:0:-1], hidden[::-1], strict=True):
            np.matmul(below.mT, delta, out=slopes[:, :-1])
            np.matmul(ones, delta, out=slopes[:, -1:])
            back = np.ascontiguousarray(layer[:, :-1].mT)
            delta = delta * back if back.shape[1] == 1 else delta @ back
            delta *= below > 0
        np.matmul(inputs.mT, delta, out=gradient.layers[0])
        return errors

    def _forward(self, inputs: Values) -> list[Values]:
        outputs: list[Values] = [inputs @ self.layers[0]]
        for layer in self.layers[1:]:
            below = outputs[-1]
            below *= below > 0
            outputs.append(below @ layer[:, :-1] + layer[:, -1:])
        return outputs


def with_bias(inputs: Values) -> Values:
    """A last input that is always 1 lets the widest layer add its bias within the product."""
    return np.concatenate([inputs, np.ones_like(inputs[..., :1])], axis=-1)


@dataclass(frozen=True, eq=False)
class Examples:
    inputs: Values  # examples × inputs
    targets: Values

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, part: slice) -> "Examples":
        return Examples(self.inputs[part], self.targets[part])
