"""A new constraint handler. It works with every engine.

feasilab run -s growing --plugin examples/growing_penalty.py -p g06,g24 \
    -m de+growing-penalty -m de+feasibility --seeds 1..5 --budget 50000
"""

from feasilab.algorithms import Field, Handler


class GrowingPenalty(Handler):
    """A penalty whose weight grows geometrically as the budget is spent."""

    first_weight: float = Field(1, gt=0, description="The weight at the start of a run.")
    last_weight: float = Field(1e12, gt=0, description="The weight at its end.")

    def keys(self, population):
        growth = (self.last_weight / self.first_weight) ** self.search.progress
        return population.objective + self.first_weight * growth * population.violation
