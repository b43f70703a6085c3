"""What an engine and a handler see of a run, and of each other."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from feasilab.algorithms.interface.compiled import (
    EVALUATIONS,
    CompiledLoop,
    DirectProbe,
    LoopCounts,
)
from feasilab.algorithms.interface.knowledge import Formulas, Guides
from feasilab.algorithms.interface.pareto_comparison import ParetoComparison
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.scale import Scale
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import new_state
from feasilab.algorithms.kernels.ranks import stable_order
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector

GRADIENTS_A_ZOOM = 200
"""Each time that a run has spent so many times n + 1, random points may lie a size further out."""


class RunOver(Exception):
    """Ends the run. The gate raises it at the budget; a method that gives up passes its reason."""


class _Counts(Protocol):
    @property
    def evaluations(self) -> int: ...
    @property
    def broken(self) -> int: ...


class _Gate(Protocol):
    """What a search asks of the gate. `Gate` explains each method."""

    budget: int
    tolerance: float
    space: Space
    formulas: Formulas | None
    spares_calls: bool

    @property
    def counts(self) -> _Counts: ...
    def warn(self, warning: str) -> None: ...
    def evaluate(self, x: Matrix) -> Population: ...
    def probe(self, x: Matrix) -> tuple[Matrix, Matrix]: ...
    def constraint_counts(self) -> tuple[int, int]: ...
    def place_starts(self, x: Matrix) -> None: ...
    def feasible_start(self) -> Vector | None: ...
    def redraw_screened(self, x: Matrix, draw: Callable[[int], Matrix]) -> None: ...
    def guides(self) -> Guides | None: ...
    def direct_probe(self) -> DirectProbe | None: ...
    def begin_loop(self, size: int) -> CompiledLoop | None: ...
    def end_loop(self, loop: CompiledLoop, last: Population) -> None: ...


class _Handler(Protocol):
    """What a search asks of its handler. `Handler` explains each method."""

    name: ClassVar[str]
    search: "Search"

    def space(self) -> Space | None: ...
    def sample(self, count: int) -> Matrix: ...
    def express(self, x: Matrix) -> Matrix: ...
    def keys(self, population: Population) -> Vector: ...
    def pareto_keys(self, population: Population) -> Matrix: ...
    def pareto_tiers(self, population: Population) -> Vector: ...
    def duel(self, population: Population, first: Indices, second: Indices) -> Mask: ...
    def accepts(self, trials: Population, parents: Population) -> Mask: ...
    def select(self, trials: Population, parents: Population) -> None: ...
    def adapt(self, population: Population) -> None: ...


class Search:
    """The context of one run: `self.search` in an engine or a handler.

    An engine compares points through this object, which keeps broken points away from the handler
    and ranks them last. So no handler has to think of NaN.

    Nothing without a leading underscore leads to the problem, its name or its best-known value.
    """

    def __init__(
        self, gate: _Gate, handler: _Handler, seed: int, generation_limit: int | None = None
    ) -> None:
        self.handler = handler
        self.state = new_state(seed)
        """The random state for compiled code: see `draws`."""
        self.budget = gate.budget
        self.tolerance = gate.tolerance
        self.generation = 0
        """Generations completed, apart from the first population."""
        self.generation_limit = generation_limit
        self.problem_space = gate.space
        self._gate, self._counts = gate, gate.counts
        self._seed = seed
        self._is_users_handler = not type(handler).__module__.startswith("feasilab.algorithms.")
        self._comparison: _Handler | ParetoComparison = handler
        if gate.space.objectives > 1:
            self._comparison = ParetoComparison(handler, self._is_users_handler)
        handler.search = self
        own_space = handler.space()
        self._mapped = own_space is not None
        self.space = own_space or gate.space
        """The box in which the engine moves: the problem's, unless the handler has its own."""
        self._owner = self
        """The search that holds `space`, also for those that stand in for this one."""
        self._centre: Vector | None = None

    @cached_property
    def rng(self) -> np.random.Generator:
        """The random numbers for plain NumPy code."""
        return np.random.default_rng(self._seed)

    @property
    def evaluations(self) -> int:
        return self._counts.evaluations

    @property
    def progress(self) -> float:
        """The share of the run that is spent, from 0 to 1. Schedules run on this."""
        spent = self._counts.evaluations / self.budget
        if self.generation_limit:
            return max(spent, self.generation / self.generation_limit)
        return spent

    def constraint_counts(self) -> tuple[int, int]:
        """Inequalities and equalities. Before the first evaluation this costs one probe."""
        return self._gate.constraint_counts()

    def sample(self, count: int) -> Matrix:
        """Random points of `space` to start from. The user's own starts lead the first call.

        So do the best past evaluations. Points that would be screened are drawn again.
        """
        x, box = self._draw(count), self.problem_space
        if box.starts or self._gate.formulas:
            own = (each[: box.dimension] for each in (self.space.lower, self.space.upper))
            if np.array_equal([*own], [box.lower, box.upper]):
                self._gate.redraw_screened(x, self._draw)
                self._gate.place_starts(x)
        return x

    def evaluate(self, x: Matrix) -> Population:
        """Evaluate points of `space`, clipped to it. The result holds a copy of them.

        At the end of the budget this raises `RunOver`, which an engine lets pass.
        """
        if not self._mapped:
            return self._gate.evaluate(x)
        if not self._gate.spares_calls:  # then rows beyond the budget need not be mapped
            x = x[: self.budget - self._counts.evaluations + self.problem_space.starts]
        x = self.space.confine(x)
        population = self._gate.evaluate(self.handler.express(x))
        population.x = x
        return population

    def evaluate_points(self, points: Matrix) -> Population:
        """Evaluate points of the problem's own box, past the handler's mapping."""
        return self._gate.evaluate(points)

    def probe(self, points: Matrix) -> tuple[Matrix, Matrix]:
        """g and h alone, at points of the problem's own box. Counted apart from the budget."""
        return self._gate.probe(points)

    def feasible_start(self) -> Vector | None:
        """The best of the user's starts, in the problem's own box, if it is feasible."""
        return self._gate.feasible_start()

    def keys(self, population: Population) -> Vector:
        """The handler's key for each point. Lower is better; a broken point's is infinite."""
        if not self._has_broken(population):
            return self._checked_keys(population)
        keys = np.full(len(population), np.inf)
        sound = np.flatnonzero(population.violation < np.inf)
        if len(sound):
            keys[sound] = self._checked_keys(population.take(sound))
        return keys

    def order(self, population: Population) -> Indices:
        """The rows from best to worst. Ties keep their order."""
        return stable_order(self.keys(population))

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        """For each pair of rows, whether the first is at least as good as the second."""
        if not self._has_broken(population):
            return self._comparison.duel(population, first, second)
        sound = population.violation < np.inf
        wins = ~sound[second]
        fair = sound[first] & sound[second]
        if fair.any():
            row = np.cumsum(sound) - 1
            rest = population.take(np.flatnonzero(sound))
            wins[fair] = self._comparison.duel(rest, row[first[fair]], row[second[fair]])
        return wins

    def accepts(self, trials: Population, parents: Population) -> Mask:
        """For each row, whether the trial is at least as good as the parent."""
        if not (self._counts.broken and (self._has_broken(trials) or self._has_broken(parents))):
            return self._comparison.accepts(trials, parents)
        rows = np.arange(len(trials))
        return self.duel(trials.join(parents), rows, rows + len(trials))

    def select(self, trials: Population, parents: Population) -> None:
        """Put each trial that is at least as good as its parent in the parent's row."""
        if self._counts.broken:
            parents.replace(self.accepts(trials, parents), trials)
        else:
            self._comparison.select(trials, parents)

    def adapt(self, population: Population) -> None:
        """Show the handler the population that a generation leaves. The run's loop calls this."""
        if self._counts.broken and self._has_broken(population):
            population = population.take(np.flatnonzero(population.violation < np.inf))
            if not len(population):
                return
        self.handler.adapt(population)

    def _centre_on(self, points: Matrix) -> None:
        """Move the region of `space` to these points, if it has one."""
        if self.space.scale:
            self._owner.space, self._owner._centre = self.space.about(points), points[0]

    def _resize(self, scale: Scale) -> None:
        self._owner.space = replace(self.space, scale=scale)
        self._centre_on(scale.anchor[None])

    def _draw(self, count: int) -> Matrix:
        """The longer a run has lasted, the further beyond its region some points lie."""
        space, scale = self.space, self.space.scale
        if not (scale and scale.has_loose_ranges):
            return self.handler.sample(count)
        centre = scale.anchor if self._centre is None else self._centre
        zoom = 1 + self.evaluations / (GRADIENTS_A_ZOOM * (space.dimension + 1))
        return scale.draw(centre, np.array([space.lower, space.upper]), count, zoom, self.rng)

    def _pareto_criteria(self, population: Population) -> tuple[Vector, Matrix]:
        """The handler's tiers and keys, for an engine with its own way to rank by dominance."""
        if not isinstance(self._comparison, ParetoComparison):
            return self.keys(population), population.criteria
        if not self._has_broken(population):
            return self._comparison.criteria(population)
        if not len(sound := np.flatnonzero(population.violation < np.inf)):
            return population.violation, np.zeros(population.criteria.shape)
        own_tiers, own_keys = self._comparison.criteria(population.take(sound))
        tiers = np.full(len(population), np.inf)
        keys = own_keys.max(axis=0, keepdims=True).repeat(len(population), 0)
        tiers[sound], keys[sound] = own_tiers, own_keys
        return tiers, keys

    def _begin_loop(self, size: int, maps: bool = False) -> CompiledLoop | None:
        """Let one of our compiled engines evaluate batches of `size`, if the problem allows it.

        Where the handler has a space of its own, the engine must say that it `maps` its points.
        """
        return None if self._mapped and not maps else self._gate.begin_loop(size)

    def _select_in_loop(
        self,
        loop: CompiledLoop,
        next_trials: Callable[[], bool],
        trials: Population,
        parents: Population,
    ) -> None:
        """Let the handler select and adapt after each batch that `next_trials` has had admitted.

        The handler must not evaluate, since the gate's own counts are behind until `_end_loop`.
        """
        counts, generation = self._counts, self.generation
        self._counts = LoopCounts(loop, counts.evaluations, counts.broken)
        try:
            while next_trials():
                self.select(trials, parents)
                self.generation += 1
                self.adapt(parents)
        finally:
            self._counts, self.generation = counts, generation

    def _end_loop(self, loop: CompiledLoop, last: Population) -> None:
        """`last` is the batch that the loop did not admit."""
        self.generation += loop.counts.item(EVALUATIONS) // len(last)
        self._gate.end_loop(loop, last)

    def _direct_probe(self) -> DirectProbe | None:
        """`probe` for compiled code, if the problem allows it."""
        return self._gate.direct_probe()

    def _formulas(self) -> Formulas | None:
        """What the problem can compute with no call. None for an engine with its own space."""
        return None if self._mapped else self._gate.formulas

    def _guides(self) -> Guides | None:
        """The past evaluations, if there are any. None for an engine with its own space."""
        return None if self._mapped else self._gate.guides()

    def _has_broken(self, population: Population) -> bool:
        return self._counts.broken > 0 and bool(population.violation.max(initial=0) == np.inf)

    def _checked_keys(self, population: Population) -> Vector:
        keys = np.ascontiguousarray(self._comparison.keys(population), np.float64)
        if keys.shape != population.objective.shape:
            raise ValueError(
                f'handler "{self.handler.name}" gave keys of shape {keys.shape} '
                f"for {len(population)} points"
            )
        if self._is_users_handler and (is_nan := np.isnan(keys)).any():
            return self._nan_last(keys, is_nan, population)
        return keys

    def _nan_last(self, keys: Vector, is_nan: Mask, population: Population) -> Vector:
        """NaN loses every comparison, so a parent with that key would never be replaced."""
        name = self.handler.name
        if not is_nan.all():
            self._gate.warn(f'handler "{name}" gave NaN for some keys. Those points ranked last.')
        # Scaling by the range gives 0/0 once all points are alike, and then any order is right.
        elif np.ptp(population.objective) or np.ptp(population.violation):
            raise ValueError(
                f'handler "{name}" gave NaN as the key of each of {len(keys)} points. Does it '
                "divide 0 by 0? For a point that is to rank last, give inf."
            )
        return np.where(is_nan, np.inf, keys)
