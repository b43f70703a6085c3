"""The time and the memory that `pack` and `import` take, on many runs with their curves."""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from support.postgres import Postgres

RUNS = sized(100_000, 40)
FEWER = 4
METHODS = ("de+feasibility", "de+epsilon", "deb", "runarsson-sr", "runarsson-over")
SECONDS, MEGABYTES = 30, 500


def fill(home, runs):
    """Copies of a real result, whose digits differ, so that they compress as real ones do."""
    from benchmarks.shared.filling import real_result_rows, settle_queued
    from feasilab.service import Lab

    model, random = real_result_rows(50_000), np.random.default_rng(1)
    counts, *columns = zip(*model.curve, strict=True)
    values = np.array(columns, float)
    texts = {name: np.frombuffer(e.encode(), np.uint8) for name, e in model.details.items() if e}
    decimals = {name: _decimals(model.details[name]) for name in texts}

    def result(_):
        curve = zip(counts, *(values * random.uniform(0.9, 1, values.shape)).tolist(), strict=True)
        details = {name: text.copy() for name, text in texts.items()}
        for name, places in decimals.items():
            details[name][places] = random.integers(ord("0"), ord("9") + 1, len(places))
        details = {name: text.tobytes().decode() for name, text in details.items()}
        drawn = {name: random.random() for name in ("best_f", "error", "seconds")}
        return replace(model, summary=model.summary | drawn, curve=[*curve], details=details)

    with Lab(home) as lab:
        lab.enqueue("s", "g07", METHODS, range(runs // len(METHODS)), budget=50_000)
        settle_queued(lab, result)
    return len(counts)


def _decimals(text):
    return np.array([k for found in re.finditer(r"\.(\d+)", text) for k in range(*found.span(1))])


def costs(folder, runs, url):
    with ProcessPoolExecutor(1) as apart:  # a command's peak of memory starts at its parent's
        points = apart.submit(fill, folder / "author", runs).result()
    pack, home = folder / "s.zip", folder / "author"
    found = {
        "Packing": timed(home, "pack", "s", "-o", pack),
        "Merging a pack of": timed(folder / "one", "import", pack),
        "Merging again a pack of": timed(folder / "one", "import", pack),
        "Merging a database of": timed(folder / "two", "import", home),
    }
    if url:
        found["Merging into PostgreSQL"] = timed(folder, "import", pack, FEASILAB_DB=url)
        found["Packing from PostgreSQL"] = timed(folder, "pack", "s", "-o", pack, FEASILAB_DB=url)
    return found, f"{pack.stat().st_size / 1e6:,.0f} MB, with {points} points on each curve"


def measure(runs=RUNS, on_postgresql=False):
    measured = []
    with ExitStack() as stack:
        server = on_postgresql and stack.enter_context(Postgres(durable=True))
        for count in (runs // FEWER, runs):
            with scratch() as folder:
                measured.append(costs(folder, count, server and server.new_database()))
    (few, _), (many, size) = measured
    for what, (seconds, megabytes, _) in many.items():
        growth = seconds / few[what].seconds
        value = f"{seconds:.1f} s, {megabytes:.0f} MB; {growth:.1f} times the time of 1/{FEWER}"
        met = seconds < SECONDS and megabytes < MEGABYTES and growth < 1.25 * FEWER
        yield Row(f"{what} {runs:,} runs", value, f"{SECONDS} s, {MEGABYTES} MB, linear", met)
    yield Row(f"A pack of {runs:,} runs", size)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=RUNS)
    parser.add_argument("--postgresql", action="store_true", help="there too")
    given = parser.parse_args()
    print_rows(measure(given.runs, given.postgresql))
