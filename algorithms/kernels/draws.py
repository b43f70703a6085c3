"""Random numbers for compiled code.

A NumPy `Generator` costs 9 µs to pass into Numba, about half a generation. Kernels take a `State`
instead: one word of SplitMix64 (Steele, Lea and Flood, 2014), which each draw advances.
"""

import math

import numpy as np
from numpy.typing import NDArray

from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

State = NDArray[np.uint64]

GAMMA = np.uint64(0x9E3779B97F4A7C15)


def new_state(seed: int) -> State:
    words = np.random.SeedSequence(seed, spawn_key=(1,)).generate_state(1, np.uint64)
    return np.asarray(words, np.uint64)


@jit
def mix(counter: np.uint64) -> np.uint64:
    """The 64 random bits that belong to a value of the counter."""
    z = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@jit_in_place
def bits(state: State) -> np.uint64:
    state[0] += GAMMA
    return mix(state[0])


@jit
def unit(word: np.uint64) -> float:
    """The number in [0, 1) that 64 random bits stand for."""
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@jit_in_place
def uniform(state: State) -> float:
    """A number in [0, 1)."""
    return unit(bits(state))


@jit
def fill_units(state: State, numbers: Vector) -> None:
    """The same numbers as repeated calls of `uniform`, in a loop that vectorises."""
    counter = state[0]
    for i in range(len(numbers)):
        counter += GAMMA
        numbers[i] = unit(mix(counter))
    state[0] = counter


@jit
def half_words(state: State, count: int) -> NDArray[np.uint32]:
    """Numbers of 32 bits, two from each draw."""
    words, counter = np.empty((count + 1) // 2, np.uint64), state[0]
    for i in range(len(words)):
        counter += GAMMA
        words[i] = mix(counter)
    state[0] = counter
    return words.view(np.uint32)[:count]


@jit_in_place
def below(state: State, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(state) * count)


@jit
def shuffle(state: State, items: Indices) -> None:
    for i in range(len(items) - 1, 0, -1):
        j = below(state, i + 1)
        items[i], items[j] = items[j], items[i]


@jit_in_place
def fill_uniform(state: State, lower: Vector, upper: Vector, points: Matrix) -> None:
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            points[i, j] = lower[j] + uniform(state) * (upper[j] - lower[j])


_LAYERS = 256
_TAIL = 3.6541528853610088


def _layer_edges() -> Vector:
    """The right edges of layers of equal area under exp(-x²/2), widest first."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _layer_edges()
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@jit
def normal(state: State) -> float:
    """A standard normal number, by the ziggurat method (Marsaglia and Tsang, 2000)."""
    while True:
        word = np.int64(bits(state))
        layer = word & (_LAYERS - 1)
        x = float(word >> 11) * 2.0**-52 * _EDGES[layer]
        if abs(x) < _EDGES[layer + 1]:
            return x
        if layer == 0:
            while True:
                beyond = -math.log(1.0 - uniform(state)) / _TAIL
                if -2.0 * math.log(1.0 - uniform(state)) > beyond * beyond:
                    return math.copysign(_TAIL + beyond, x)
        height = _HEIGHTS[layer] + uniform(state) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if height < math.exp(-0.5 * x * x):
            return x


@jit
def fill_normal(state: State, numbers: Vector) -> None:
    """The same numbers as repeated calls of `normal`, which only one in a hundred then needs."""
    counter = state[0]
    for i in range(len(numbers)):
        word = np.int64(mix(counter + GAMMA))
        layer = word & (_LAYERS - 1)
        numbers[i] = float(word >> 11) * 2.0**-52 * _EDGES[layer]
        if abs(numbers[i]) < _EDGES[layer + 1]:
            counter += GAMMA
        else:
            state[0] = counter
            numbers[i] = normal(state)
            counter = state[0]
    state[0] = counter
