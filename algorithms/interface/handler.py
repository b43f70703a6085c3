"""The interface of a constraint handler."""

import numpy as np

from feasilab.algorithms.interface.component import Component
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import fill_uniform
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector


class Handler(Component):
    """Decides what "better" means under constraints. Most handlers define `keys` alone.

    A handler never sees a broken point: every objective and violation that it gets is finite.

    It serves several objectives if it defines `pareto_keys`, `pareto_tiers` or both.
    """

    def keys(self, population: Population) -> Vector:
        """One number for each point. Lower is better."""
        raise NotImplementedError(f'handler "{self.name}" must define keys(self, population)')

    def pareto_keys(self, population: Population) -> Matrix:
        """With several objectives: a row for each point, to be compared by Pareto dominance."""
        return population.criteria

    def pareto_tiers(self, population: Population) -> Vector:
        """With several objectives: a point in a lower tier wins, whatever its `pareto_keys`."""
        return np.zeros(len(population))

    @classmethod
    def _serves_several(cls) -> bool:
        """A subclass that compares in a way of its own does not inherit the form for several."""
        for own in (vars(each).keys() for each in cls.__mro__[: cls.__mro__.index(Handler)]):
            if own & {"pareto_keys", "pareto_tiers", "keys", "duel", "criteria"}:
                return bool(own & {"pareto_keys", "pareto_tiers"})
        return False

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        """For each pair of rows, whether the first is at least as good as the second.

        Override this where a comparison depends on the pair.
        """
        keys = self.search.keys(population)
        return keys[first] <= keys[second]

    def accepts(self, trials: Population, parents: Population) -> Mask:
        """`duel` between each trial and the parent in its row. Override this only for speed."""
        both, count = trials.join(parents), len(trials)
        if type(self).duel is Handler.duel:
            keys = self.search.keys(both)
            return keys[:count] <= keys[count : 2 * count]
        rows = np.arange(count)
        return self.duel(both, rows, rows + count)

    def select(self, trials: Population, parents: Population) -> None:
        """Put each trial that `accepts` passes in its parent's row. Override only for speed."""
        parents.replace(self.accepts(trials, parents), trials)

    def prepare(self) -> None:
        """Set up the state of a run, before the engine begins. This may evaluate and probe."""

    def adapt(self, population: Population) -> None:
        """Learn from the first population, and from the one that each generation leaves."""

    def space(self) -> Space | None:
        """A box of the handler's own for the engine to search, which `express` maps to points.

        Its first columns stand for the problem's variables. Any further ones are extra genes.
        """
        return None

    def express(self, x: Matrix) -> Matrix:
        """The problem's points for rows of the handler's own `space`."""
        return x[:, : self.search.problem_space.dimension]

    def sample(self, count: int) -> Matrix:
        """Random rows of `search.space` for the engine to start from."""
        space = self.search.space
        x = np.empty((count, space.dimension))
        fill_uniform(self.search.state, space.lower, space.upper, x)
        return x
