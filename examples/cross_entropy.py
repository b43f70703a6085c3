"""A new engine. It works with every handler.

feasilab run -s entropy --plugin examples/cross_entropy.py -p g08,g24 \
    -m cross-entropy+feasibility --seeds 1..5 --budget 20000
"""

from feasilab.algorithms import Engine, Field


class CrossEntropy(Engine):
    """Draws each generation from a normal distribution fitted to the best of the last."""

    population: int = Field(100, ge=4, description="Points in a generation.")
    elite: float = Field(0.2, gt=0, le=1, description="The share that the fit is made to.")
    widen: float = Field(1.3, gt=0, description="Factor on the spread, against early collapse.")

    def step(self, population):
        search = self.search
        count = max(2, round(self.elite * self.population))
        best = population.x[search.order(population)[:count]]
        noise = search.rng.standard_normal((self.population, search.space.dimension))
        return search.evaluate(best.mean(axis=0) + self.widen * best.std(axis=0) * noise)
