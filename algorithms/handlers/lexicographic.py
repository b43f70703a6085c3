"""What handlers share that compare by one criterion, and break its ties by another."""

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.feasibility_order import no_worse, pairs_no_worse
from feasilab.algorithms.kernels.ranks import lexicographic_ranks
from feasilab.problems.arrays import Indices, Mask, Vector


class Lexicographic(Handler):
    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        """Both criteria for each point, which must not depend on the other points."""
        raise NotImplementedError(f'handler "{self.name}" must define criteria(self, population)')

    def keys(self, population: Population) -> Vector:
        return lexicographic_ranks(*self.criteria(population))

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        return pairs_no_worse(*self.criteria(population), first, second)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return no_worse(*self.criteria(trials), *self.criteria(parents))

    def select(self, trials: Population, parents: Population) -> None:
        if type(self).accepts is Lexicographic.accepts and parents.objectives is None:
            parents._keep_no_worse(trials, self.criteria(parents), self.criteria(trials))
        else:
            super().select(trials, parents)
