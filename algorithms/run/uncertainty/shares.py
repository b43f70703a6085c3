"""How a noisy run divides its budget. All of it is our own choice."""

from dataclasses import dataclass

FRESH, FEWEST_FRESH = 0.25, 3
"""More fresh draws let the answer lie nearer to its limits."""
CHOOSING, CHOOSING_AFTER_SMOOTHING = 0.15, 0.08
SMOOTHING, SMOOTHING_OF_A_LARGE_BUDGET, LARGE = 0.42, 0.3, 2000
"""A budget is large from so many times n + 1. Then more of it goes to finding the best basin."""
MOST_REPEATS, MOST_SMOOTHING = 20_000, 400_000


@dataclass(frozen=True)
class Shares:
    """Evaluations, in the order in which they are made."""

    search: int
    smoothing: int
    choosing: int
    fresh: int

    @classmethod
    def of(cls, budget: int, dimension: int, smooths: bool) -> "Shares":
        fresh = min(max(round(FRESH * budget), FEWEST_FRESH), budget - 1, MOST_REPEATS)
        share = CHOOSING_AFTER_SMOOTHING if smooths else CHOOSING
        choosing = min(int(share * budget), MOST_REPEATS)
        share = SMOOTHING if budget < LARGE * (dimension + 1) else SMOOTHING_OF_A_LARGE_BUDGET
        smoothing = (
            min(int(share * budget), MOST_SMOOTHING, budget - fresh - choosing - 1) * smooths
        )
        return cls(budget - smoothing - choosing - fresh, smoothing, choosing, fresh)
