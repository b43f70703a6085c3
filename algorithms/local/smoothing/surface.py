"""The regressions of all outputs about one centre."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from feasilab.algorithms.interface.knowledge import Formulas
from feasilab.algorithms.local.models.coordinates import Coordinates
from feasilab.algorithms.local.smoothing.aim import Aim
from feasilab.algorithms.local.smoothing.regression import Shape, regress
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.feasibility_order import best_first

FEWEST_REPEATS = 8
"""With fewer degrees of freedom among the repeats, the regressions estimate the noise. They may
take a poor fit for noise, so even one repeat sets a limit: four times its own variance."""
DISTRUST = 2.0
"""The regressions take the remainders of two points to be independent, which they are not. So
their variances are raised by this factor. Our own choice."""


class Surface:
    """A move z is measured from the centre, in `Coordinates`."""

    def __init__(
        self,
        sites: Sites,
        coordinates: Coordinates,
        centre: Vector,
        formulas: Formulas | None,
        fresh: int,
        shapes: Sequence[Shape] = (),
    ) -> None:
        """Each of the sites must have a draw that worked. `shapes` are those of an earlier one."""
        self.sites, self.coordinates, self.centre = sites, coordinates, centre
        self.formulas = formulas
        self.origin = coordinates.of(centre[None])[0]
        """The centre, in the coordinates."""
        self.z = self.moves_to(sites.x)
        squares, freedom = sites.pooled(np.argsort(np.linalg.norm(self.z, axis=1), kind="stable"))
        self.models = [
            regress(self.z, y, sites.counts, (squares[k], freedom), shapes[k] if shapes else None)
            for k, y in enumerate(sites.means.T)
        ]
        fitted = np.array([each.variance for each in self.models])
        self.is_free = formulas.is_free if formulas else np.zeros(len(fitted), bool)
        is_exact = self.is_free | ((squares == 0) & (freedom >= 2))
        self.lacks_repeats = freedom < FEWEST_REPEATS
        variances = squares / freedom if freedom else np.inf
        noise = np.sqrt(np.minimum(fitted, 4 * variances) if self.lacks_repeats else variances)
        noise = noise * ~is_exact
        self.aim = Aim(noise, fresh, sites.inequalities, sites.tolerance)
        self.distrust = DISTRUST * np.maximum(noise**2 / np.maximum(fitted, 1e-300), 1)
        """For each column. The noise at the centre may be more than a regression's points have."""

    @property
    def shapes(self) -> list[Shape]:
        return [each.shape for each in self.models]

    def moves_to(self, x: Matrix) -> Matrix:
        return self.coordinates.of(x) - self.origin

    @cached_property
    def at_sites(self) -> tuple[Matrix, Matrix]:
        """The means and variances of the sites' true values, by the models and their own draws."""
        means, variances = np.array([each.at(self.z) for each in self.models]).transpose(1, 2, 0)
        variances = variances * self.distrust + 1e-300
        own = self.aim.noise**2 / self.sites.counts[:, None]
        share = own / (own + variances)
        # A site's own draws are in the models already, so they must not count twice.
        return self.sites.means + share * (means - self.sites.means), np.minimum(own, variances)

    def ranked(self, caution: float) -> Indices:
        """The sites from best to worst, with each value `caution` standard errors worse."""
        return ranked(self.sites, *self.at_sites, self.aim, caution)


def ranked(sites: Sites, means: Matrix, variances: Matrix, aim: Aim, caution: float) -> Indices:
    spreads = np.median(np.abs(sites.means - np.median(sites.means, axis=0)), axis=0)
    units = (aim.noise + 1e-3 * spreads + 1e-100)[1:]
    violations = (aim.excesses(means, variances, caution) / units).sum(axis=1)
    return best_first(violations, means[:, 0] + caution / 2 * np.sqrt(variances[:, 0]))


def ranked_by_draws(sites: Sites, fresh: int, caution: float) -> Indices:
    """With no model."""
    squares, freedom = sites.pooled(np.arange(len(sites)))
    aim = Aim(np.sqrt(squares / max(freedom, 1)), fresh, sites.inequalities, sites.tolerance)
    return ranked(sites, sites.means, aim.noise**2 / sites.counts[:, None], aim, caution)
