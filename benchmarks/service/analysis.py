"""`compare` and `rank` as commands, on 10,000 and on 100,000 stored runs."""

import statistics

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.filling import finish_queued
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab

ROUNDS, PROBLEMS, SEEDS = sized((3, 20, 50), (1, 2, 3))
SMALL, LARGE = (methods * PROBLEMS * SEEDS for methods in sized((10, 100), (2, 3)))


def fill(home, runs):
    """A larger study has more methods, which costs more than more seeds would."""
    with Lab(home) as lab:
        populations = list(range(20, 20 + runs // (PROBLEMS * SEEDS)))
        problems, settings = f"g01..g{PROBLEMS:02}", {"population": populations}
        lab.enqueue("s", problems, "de+feasibility", f"1..{SEEDS}", settings=settings)
        finish_queued(lab)


def measure():
    rows = []
    with scratch() as folder:
        for runs in (SMALL, LARGE):
            fill(folder / str(runs), runs)
        for command in ("compare", "rank"):
            rounds = [
                [timed(folder / str(runs), command, "s") for runs in (SMALL, LARGE)]
                for _ in range(ROUNDS)
            ]
            small, large = (statistics.median(each[i].seconds for each in rounds) for i in (0, 1))
            peak = max(each[1].megabytes for each in rounds)
            value = f"{large:.1f} s and {peak:.0f} MB; {large / small:.1f} times that at {SMALL:,}"
            met = large < 5 and peak < 500 and large <= 10 * small
            rows.append(Row(f"`{command}` on {LARGE:,} runs", value, "5 s, 500 MB, 10 times", met))
    return rows


if __name__ == "__main__":
    print_rows(measure())
