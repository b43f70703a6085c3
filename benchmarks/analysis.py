"""`compare` and `rank` as commands, on 10,000 and on 100,000 stored runs."""

import statistics

from filling import finish_queued
from harness import print_rows, row, scratch, timed

from feasilab.service import Lab

ROUNDS = 3
PROBLEMS, SEEDS = "g01..g20", "1..50"
SMALL, LARGE = 10_000, 100_000


def fill(home, runs):
    """A larger study has more methods, which costs more than more seeds would."""
    with Lab(home) as lab:
        populations = list(range(20, 20 + runs // 1000))
        lab.enqueue("s", PROBLEMS, "de+feasibility", SEEDS, settings={"population": populations})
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
            value = f"{large:.1f} s and {peak:.0f} MB; {large / small:.1f} times the time at 10,000"
            met = large < 5 and peak < 500 and large <= 10 * small
            rows.append(row(f"`{command}` on 100,000 runs", value, "5 s, 500 MB, 10 times", met))
    return rows


if __name__ == "__main__":
    print_rows(measure())
