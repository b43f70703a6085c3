from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.decoder.feasible_points import (
    descend,
    feasible_samples,
)
from feasilab.algorithms.handlers.decoder.homomorphous import Homomorphism
from feasilab.algorithms.handlers.decoder.probes import are_feasible, prober
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import RunOver
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.errors import InputError

REFINEMENTS = 12
LINEAR_STEPS = 50
PROBES_BEYOND_CELLS = 5
"""Those that find a segment's crossings and check its point. Typical of g04, g08, g09 and g24."""


class Decoder(Handler):
    """The engine searches a cube, which is mapped onto the feasible region.

    It needs a feasible reference point. It samples for one, and then minimises the violation on the
    budget. If both fail, the run ends infeasible and says why.
    """

    source = "Koziel and Michalewicz 1999, §3, §4 and §6; Erichsen, ch. 4"

    reference: Literal["first", "centroid"] | list[float] = Field(
        "first",
        description="The reference point: a feasible start or the first feasible sample, the "
        "centroid of feasible samples, or a feasible point such as [14.5,2].",
    )
    centroid_samples: int = Field(100, ge=1, description="Feasible samples in the centroid.")
    sampling_effort: float = Field(
        30,
        ge=0,
        le=1e6,
        description="Samples to draw at most, as a multiple of the budget. If none is feasible, "
        "the violation is minimised on the budget.",
    )
    rays: Literal["to-face", "parallel"] = Field(
        "to-face",
        description="A ray aims at the point of the box's face that matches y (mapping φ, §4), "
        "or runs parallel to y (mapping T, §3).",
    )
    subintervals: int = Field(
        20, ge=1, le=10_000, description="Cells v of a segment. 1 is enough for a convex region."
    )
    crossings: Literal["hybrid", "binary", "linear"] = Field(
        "hybrid",
        description="If a point decodes infeasible, hybrid searches again more finely, and binary "
        f"takes the reference point. Linear is hybrid with {LINEAR_STEPS} steps in each cell.",
    )
    radial_exponent: float = Field(
        1.0, ge=0, le=100, description="Exponent k. Above 1 draws points to the reference point."
    )
    boundary: bool = Field(False, description="Search only the outer boundary of the region.")
    moves: int = Field(
        0, ge=0, description="How often the reference point moves towards the best point."
    )
    inertia: float = Field(
        0.01, ge=0, le=1, description="A move goes to t·reference + (1 − t)·best. This is t."
    )
    reencode: bool = Field(
        True,
        description="After a move, keep the population's points and change its genes. "
        "Off keeps the genes, and evaluates them again.",
    )

    def check(self, space: Space) -> None:
        if isinstance(self.reference, str):
            return
        if len(self.reference) != space.dimension:
            raise InputError(
                f"reference has {len(self.reference)} values, "
                f"but the problem has {space.dimension} variables."
            )
        for j, value in enumerate(self.reference):
            if not space.lower[j] <= value <= space.upper[j]:
                raise InputError(
                    f"reference[{j}]={value:g} is outside that variable's bounds, "
                    f"{space.lower[j]:g} to {space.upper[j]:g}."
                )

    def probes_per_evaluation(self) -> float:
        return self._cells + PROBES_BEYOND_CELLS

    @property
    def _cells(self) -> int:
        return self.subintervals * (LINEAR_STEPS if self.crossings == "linear" else 1)

    def space(self) -> Space:
        ones = np.ones(self.search.problem_space.dimension)
        return Space.box(-ones, ones)

    def prepare(self) -> None:
        self._probe = prober(self.search)
        self.mapping = Homomorphism(
            self._probe,
            self.search.problem_space,
            self._first_reference(),
            self._cells,
            self.rays == "parallel",
            0.0 if self.boundary else self.radial_exponent,
            0 if self.crossings == "binary" else REFINEMENTS,
        )
        self._moved = 0
        self._best, self._best_f = self.mapping.reference, np.inf

    def express(self, x: Matrix) -> Matrix:
        return self.mapping.decode(x)

    def keys(self, population: Population) -> Vector:
        return population.objective

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        return population.objective[first] <= population.objective[second]

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return trials.objective <= parents.objective

    def adapt(self, population: Population) -> None:
        if self._moved == self.moves:
            return
        row = population.objective.argmin()
        if population.objective[row] < self._best_f:
            self._best_f = population.objective[row]
            self._best = self.express(population.x[row : row + 1])[0]
        due = min(int(self.search.progress * (self.moves + 1)), self.moves)
        if due > self._moved:
            self._moved = due
            self._move(population)

    def _move(self, population: Population) -> None:
        mapping = self.mapping
        target = self.inertia * mapping.reference + (1 - self.inertia) * self._best
        # Between two feasible points of a non-convex region there may be an infeasible one.
        if not are_feasible(self._probe, target[None])[0]:
            target = self._best
        if self.reencode:
            points = mapping.decode(population.x)
            mapping.reference = target
            population.x[:] = mapping.encode(points)
        else:
            mapping.reference = target
            population.put(np.arange(len(population)), self.search.evaluate(population.x))

    def _first_reference(self) -> Vector:
        search = self.search
        if not isinstance(self.reference, str):
            given = np.array([self.reference])
            if not are_feasible(self._probe, given)[0]:
                search.evaluate_points(given)  # so that the result shows what it violates
                raise RunOver("the decoder needs a feasible reference point, and this one is not.")
            return given[0]
        if self.reference == "first" and (start := search.feasible_start()) is not None:
            return start
        box = search.problem_space
        wanted = self.centroid_samples if self.reference == "centroid" else 1
        limit = int(self.sampling_effort * search.budget)
        samples = np.empty((0, box.dimension))
        for batch in feasible_samples(self._probe, box, search.state, limit):
            samples = np.concatenate((samples, batch))[:wanted]
            if len(samples) == wanted:
                break
        if not len(samples):
            advice = "Raise the budget, or give one as the setting reference."
            return descend(search, self._probe, "the decoder", advice)
        centroid = np.clip(samples.mean(axis=0), box.lower, box.upper)
        if len(samples) == 1 or are_feasible(self._probe, centroid[None])[0]:
            return centroid
        distances = np.square((samples - centroid) / np.where(box.width, box.width, 1)).sum(axis=1)
        return samples[distances.argmin()]
