"""Another library's solver as an engine: pycma's CMA-ES. It needs `pip install cma`.

feasilab run -s pycma --plugin examples/pycma.py -p g06,g24 \
    -m pycma+feasibility --seeds 1..5 --budget 2500
"""

import cma
import numpy as np

from feasilab.algorithms import Engine

# It is told ranks, in which it would see stagnation at once. A NaN seed leaves NumPy's alone.
OPTIONS = {"bounds": [0, 1], "tolfunhist": 0, "tolstagnation": 0, "seed": np.nan, "verbose": -9}


class Pycma(Engine):
    """CMA-ES in the unit cube, on the handler's ranks. It restarts until the budget is spent."""

    solver = None

    def step(self, population):
        search, space = self.search, self.search.space
        if self.solver is None or self.solver.stop():
            normal = {"randn": lambda *shape: search.rng.standard_normal(shape)}
            start = search.rng.random(space.dimension)
            if self.solver is None:  # the first population holds any starts and past evaluations
                best = population.x[search.order(population)[0]]
                start = np.divide(best - space.lower, space.width, start, where=space.width > 0)
            self.solver = cma.CMAEvolutionStrategy(start, 0.3, OPTIONS | normal)
        asked = self.solver.ask()
        population = search.evaluate(space.lower + np.array(asked) * space.width)
        self.solver.tell(asked, search.order(population).argsort().tolist())
        return population
