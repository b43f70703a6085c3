from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genetic import crossover, decoded, mutation
from feasilab.algorithms.engines.genetic.generational import Generational
from feasilab.algorithms.engines.genetic.own_rates import OwnRates
from feasilab.algorithms.handlers.decoder.handler import Decoder
from feasilab.algorithms.handlers.decoder.homomorphous import Compiled
from feasilab.algorithms.interface.compiled import CompiledLoop
from feasilab.algorithms.interface.component import Added
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix, Vector

GAUSSIAN_RATE = 0.1
DECODED_STEPS = {
    "selection": "tournament",
    "tournament_size": 2,
    "niching": False,
    "crossover": "uniform",
    "mutation": "gaussian",
    "elite_rule": "feasibility",
    "elite_archive": False,
    "self_adapted_rates": False,
}


class _Genes(NamedTuple):
    """Columns that vary together: the problem's variables, or a handler's extra genes."""

    columns: slice
    lower: Vector
    upper: Vector
    mean: Vector
    sigma: Vector
    crossover_rate: float
    mutation_rate: float | None


class GeneticAlgorithm(Generational):
    """A real-coded genetic algorithm, with selection, crossover and mutation as settings.

    Of `self_adapted_rates`:

    - From a source that we read: Erichsen proposes it.
    - Recalled, and not checked: Bäck and Schütz's logistic step.
    - Our own choice: The first rates, and their limits.
    """

    name = "ga"
    source = "Deb 2000, §4 and appendix A; Tessema 2006, §5.2; Erichsen, §2.4"

    crossover: Literal["sbx", "line-sbx", "blx", "uniform", "arithmetic", "undx"] = Field(
        "sbx", description="How two parents make two children."
    )
    sbx_eta: float = Field(1.0, ge=0, description="SBX's index η: higher keeps children closer.")
    blx_alpha: float = Field(0.5, ge=0, le=100, description="How far BLX-α reaches past a parent.")
    mutation: Literal["off", "polynomial", "gaussian", "tessema"] = Field(
        "polynomial",
        description="How children mutate. Tessema's is boundary, uniform and Gaussian.",
    )
    mutation_rate: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Chance of mutation. None: 1/n at first for polynomial, 0.1 for Gaussian.",
    )
    mutation_rises: bool = Field(
        True, description="Polynomial mutation's default rate rises from 1/n to 1 over the run."
    )
    mutation_eta: float = Field(100.0, ge=0, description="Polynomial mutation's first index η.")
    mutation_eta_growth: float = Field(1.0, ge=0, description="What each generation adds to η.")
    mutation_mean: float = Field(0.0, description="Mean of Gaussian mutation.")
    sigma: float = Field(0.1, ge=0, description="Standard deviation of Gaussian mutation.")
    relative_sigma: bool = Field(
        True, description="`sigma` and `mutation_mean` are shares of each variable's range."
    )
    boundary_rate: float = Field(0.01, ge=0, le=1, description="Tessema's boundary mutation rate.")
    uniform_rate: float = Field(0.01, ge=0, le=1, description="Tessema's uniform mutation rate.")
    tessema_rates: Literal["point", "gene"] = Field(
        "point", description="Whether Tessema's three rates hold for each point or each gene."
    )
    weight_crossover_rate: float | None = Field(
        None, ge=0, le=1, description="`crossover_rate` of self-adaptive weights. None: the same."
    )
    weight_mutation_rate: float | None = Field(
        None, ge=0, le=1, description="`mutation_rate` of self-adaptive weights. None: the same."
    )
    self_adapted_rates: bool = Added(
        False,
        description="Each point carries its own mutation and crossover rate, which evolve with it "
        "from `mutation_rate`, or else 0.1, and `crossover_rate`.",
    )

    def begin(self) -> Population:
        n = self._variables = self.search.problem_space.dimension
        self._genes = [self._group(slice(n), None, None)]
        if self.search.space.dimension > n:
            rates = self.weight_crossover_rate, self.weight_mutation_rate
            self._genes.append(self._group(slice(n, None), *rates))
        self._feasible_lower, self._feasible_upper = np.empty((2, self.search.space.dimension))
        first = GAUSSIAN_RATE if self.mutation_rate is None else self.mutation_rate
        own = OwnRates(self.size(n), first, self.crossover_rate, self.search)
        self.rates = own if self.self_adapted_rates else None
        self._mapping = self._compiled_mapping()
        return super().begin()

    def step(self, population: Population) -> Population:
        if self._mapping and (loop := self.search._begin_loop(len(self._mapping.knots), maps=True)):
            return self._many_steps(loop, self._mapping, population)
        parents = self.parents(population)
        x = population.x.take(parents, 0)
        if self.rates:
            self.rates.inherit(parents)
        if len(self._genes) == 1:
            self._vary(x, self._genes[0], population)
        else:
            for genes in self._genes:
                x[:, genes.columns] = self._vary(x[:, genes.columns].copy(), genes, population)
        children = self.search.evaluate(x[: len(population) - self.elite])
        rows = self.vacancies(population) if self.elite else None
        if self.rates:
            self.rates.settle(np.arange(len(children)) if rows is None else rows)
        if rows is None:
            return children
        population.put(rows, children)
        return population

    def _compiled_mapping(self) -> Compiled | None:
        """The decoder's, if `decoded.generations` has the steps that these settings ask for."""
        handler, steps = self.search.handler, {name: self.settings[name] for name in DECODED_STEPS}
        if type(self) is not GeneticAlgorithm or steps != DECODED_STEPS or not self.elite:
            return None
        if type(handler) is not Decoder or handler.moves:
            return None
        return handler.mapping.compiled(self.size(self._variables) - self.elite)

    def _many_steps(
        self, loop: CompiledLoop, mapping: Compiled, population: Population
    ) -> Population:
        genes, children = self._genes[0], population.take(np.arange(len(mapping.knots)))
        rate = GAUSSIAN_RATE if genes.mutation_rate is None else genes.mutation_rate
        bred = decoded.generations(
            loop,
            mapping,
            population.arrays(),
            children.arrays(),
            (genes.lower, genes.upper, genes.mean, genes.sigma),
            (genes.crossover_rate, rate),
            self.tournament_replacement,
            self.search.state,
        )
        self.search._end_loop(loop, children)
        children.x = bred
        population.put(self.vacancies(population), children)
        return population

    def _group(
        self, columns: slice, crossover_rate: float | None, mutation_rate: float | None
    ) -> _Genes:
        lower, upper = self.search.space.lower[columns], self.search.space.upper[columns]
        unit = upper - lower if self.relative_sigma else np.ones(len(lower))
        return _Genes(
            columns,
            lower,
            upper,
            self.mutation_mean * unit,
            self.sigma * unit,
            self.crossover_rate if crossover_rate is None else crossover_rate,
            self.mutation_rate if mutation_rate is None else mutation_rate,
        )

    def _vary(self, x: Matrix, genes: _Genes, population: Population) -> Matrix:
        per_gene = self.mutation != "tessema" or self.tessema_rates == "gene"
        if self.rates:
            self.rates.cross(x, lambda copy: self._cross(copy, genes, 1.0))
        else:
            self._cross(x, genes, genes.crossover_rate)
        if self.mutation == "tessema":
            self._redraw(x, genes, population, per_gene)
        if self.rates:
            self.rates.mutate(x, per_gene, lambda copy: self._mutate(copy, genes, 1.0, per_gene))
        else:
            self._mutate(x, genes, genes.mutation_rate, per_gene)
        return x

    def _cross(self, x: Matrix, genes: _Genes, rate: float) -> None:
        lower, upper, state = genes.lower, genes.upper, self.search.state
        match self.crossover:
            case "sbx":
                crossover.sbx(x, lower, upper, rate, self.sbx_eta, state)
            case "line-sbx":
                crossover.line_sbx(x, lower, upper, rate, self.sbx_eta, state)
            case "blx":
                crossover.blx(x, lower, upper, rate, self.blx_alpha, state)
            case "uniform":
                crossover.swap_genes(x, rate, state)
            case "arithmetic":
                crossover.arithmetic(x, lower, upper, rate, state)
            case "undx":
                crossover.undx(x, x.copy(), lower, upper, rate, state, np.empty(len(lower)))

    def _mutate(self, x: Matrix, genes: _Genes, rate: float | None, per_gene: bool) -> None:
        search, lower, upper = self.search, genes.lower, genes.upper
        if self.mutation == "polynomial":
            if rate is None:
                rise = search.progress if self.mutation_rises else 0.0
                rate = 1 / self._variables + rise * (1 - 1 / self._variables)
            eta = self.mutation_eta + self.mutation_eta_growth * search.generation
            mutation.polynomial(x, lower, upper, rate, eta, search.state)
        elif self.mutation != "off":
            rate = GAUSSIAN_RATE if rate is None else rate
            mutation.gaussian(
                x, lower, upper, rate, per_gene, genes.mean, genes.sigma, search.state
            )

    def _redraw(self, x: Matrix, genes: _Genes, population: Population, per_gene: bool) -> None:
        """Tessema's boundary mutation, which needs a feasible point, and his uniform mutation."""
        state, lower, upper = self.search.state, self._feasible_lower, self._feasible_upper
        if mutation.feasible_range(population.x, population.violation, lower, upper):
            lower, upper = lower[genes.columns], upper[genes.columns]
            mutation.redraw(x, lower, upper, self.boundary_rate, per_gene, True, state)
        mutation.redraw(x, genes.lower, genes.upper, self.uniform_rate, per_gene, False, state)
