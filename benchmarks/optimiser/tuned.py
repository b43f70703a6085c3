"""The presets that were tuned since 0.1.0, and two that must only keep up, side by side with it."""

from collections.abc import Iterator

from benchmarks.shared.rows import Row, not_measured, print_rows
from benchmarks.shared.side_by_side import against_release
from benchmarks.shared.size import sized
from support.releases import MissingRelease

# Each method's budget, and the ratio that is aimed at.
TARGETS = sized(
    {
        "erichsen-ants": (100_000, 2),
        "erichsen-decoder": (100_000, 2),
        "runarsson-sr": (200_000, 0.97),
        "de+apm": (200_000, 0.97),
    },
    {"de+apm": (500, 0.97)},
)
AUTO_BUDGET = sized(500_000, 200)


def measure() -> Iterator[Row]:
    try:
        with against_release("0.1.0") as rates:
            for method, (budget, target) in TARGETS.items():
                found = rates(f'solve("g07", "{method}", 1, {budget})')
                what = f"{method} on g07, against 0.1.0"
                yield Row(what, str(found), f"at least {target} times", found.ratio >= target)
            ours, theirs, _ = rates(f'solve("g07", "auto", 1, {AUTO_BUDGET})')
            value = f"{ours:,.0f} a second, against {theirs:,.0f} in 0.1.0"
            yield Row(f"auto on g07, at {AUTO_BUDGET:,}", value, "600,000", ours >= 600_000)
    except MissingRelease as error:
        yield not_measured("Presets against 0.1.0", error)


if __name__ == "__main__":
    print_rows(measure())
