import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genocop import operators
from feasilab.algorithms.engines.genocop.base import InPolytope
from feasilab.algorithms.handlers.decoder.feasible_points import descend
from feasilab.algorithms.handlers.decoder.probes import are_feasible, prober
from feasilab.algorithms.handlers.feasibility import Feasibility
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, uniform
from feasilab.algorithms.kernels.ranks import stable_order
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit

SAMPLING_EFFORT = 1.0
"""Probes in search of the first reference points, as a multiple of the budget."""


class GenocopThree(InPolytope):
    """Genocop with a second population, of feasible points, towards which children are repaired.

    A child scores the objective of its repaired form. The population on show is the feasible one.

    - From a source that we read: The repair, 70 points in each population, and p_r = 0.15.
    - Our own choice: 20 tries. The first feasible points come from a random walk, or as in
      `decoder`.
    """

    name = "genocop-3"
    source = "Michalewicz and Nazhiyath 1995; Michalewicz 1996, §7.5"

    repair_tries: int = Field(
        20, ge=1, le=1000, description="Probes between a child and its reference point."
    )
    replace_rate: float = Field(
        0.15, ge=0, le=1, description="Chance p_r that a child gives way to its repaired form."
    )

    def refusal(self, handler: Handler) -> str | None:
        if isinstance(handler, Feasibility):
            return None
        return 'it treats the constraints itself, so a handler has no say. Use "genocop-3".'

    def probes_per_evaluation(self) -> float:
        # On g04, g08, g09 and g24 a repair takes about a third of its tries.
        return 1 + self.repair_tries / 3

    def begin(self) -> Population:
        search = self.search
        self._probe = prober(search)
        self._genes = self.first_genes()
        references = search.evaluate(self._feasible_points(self._genes.copy()))
        references = references.take(np.resize(np.arange(len(references)), self.population))
        self._scores = self._score(self._genes, references)
        return references

    def step(self, population: Population) -> Population:
        order = stable_order(self._scores)
        children = self.breed(self._genes, order, self.search.progress)
        worst = order[-len(children) :]
        self._scores[worst] = self._score(children, population)
        self._genes[worst] = children
        return population

    def _feasible_points(self, genes: Matrix) -> Matrix:
        """Up to a population of them, from a random walk. Failing that, one from a descent."""
        search, found = self.search, np.empty((0, self.search.space.dimension))
        if (start := search.feasible_start()) is not None:
            found = start[None]
        for _ in range(1 + int(SAMPLING_EFFORT * search.budget) // len(genes)):
            points = self.polytope.points(genes)
            found = np.concatenate((found, points[are_feasible(self._probe, points)]))
            if len(found) >= len(genes):
                break
            operators.scatter(self.region, 1, search.state, genes)
        if len(found):
            return found[: len(genes)]
        return descend(search, self._probe, '"genocop-3"', "Raise the budget, or give a start.")[
            None
        ]

    def _score(self, genes: Matrix, references: Population) -> Vector:
        """Repair and evaluate. This may change rows of `genes`, and better the references."""
        search, points = self.search, self.polytope.points(genes)
        ranks = _draw_ranks(self.rank_edges, len(points), search.state)
        partners = stable_order(references.objective)[ranks]
        repaired = search.evaluate(self._repair(points, references.x[partners]))
        winners = _best_for_each(partners, repaired.objective, references.objective.copy())
        if len(winners):
            references.put(partners[winners], repaired.take(winners))
        replaced = search.rng.random(len(points)) < self.replace_rate
        genes[replaced] = self.polytope.genes(repaired.x[replaced])
        return repaired.objective

    def _repair(self, points: Matrix, anchors: Matrix) -> Matrix:
        """Each point if it is feasible, else one on the way to its anchor, else the anchor."""
        repaired, left, tries = anchors.copy(), np.arange(len(points)), points
        for _ in range(1 + self.repair_tries):
            feasible = are_feasible(self._probe, tries)
            repaired[left[feasible]] = tries[feasible]
            left = left[~feasible]
            if not len(left):
                break
            tries = _between(points, anchors, left, self.search.state)
        return repaired


@jit
def _draw_ranks(edges: Vector, count: int, state: State) -> Indices:
    return np.array([operators.draw_rank(edges, state) for _ in range(count)])


@jit
def _between(points: Matrix, anchors: Matrix, rows: Indices, state: State) -> Matrix:
    tries = np.empty((len(rows), points.shape[1]))
    for k, i in enumerate(rows):
        u = uniform(state)
        for j in range(points.shape[1]):
            tries[k, j] = anchors[i, j] + u * (points[i, j] - anchors[i, j])
    return tries


@jit
def _best_for_each(partners: Indices, f: Vector, lowest: Vector) -> Indices:
    """The children that better their partners, in an order in which a partner's best is last."""
    winners, count = np.empty(len(f), np.int64), 0
    for child, partner in enumerate(partners):
        if f[child] < lowest[partner]:
            lowest[partner], winners[count] = f[child], child
            count += 1
    return winners[:count]
