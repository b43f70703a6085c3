"""A week in a workshop, simulated with SimPy. Jobs arrive at random, are milled, and are checked.

A faster mill spoils more jobs, and those go round again.
"""

import random
from statistics import fmean

import simpy

HOURS, ARRIVALS_AN_HOUR = 120, 4


def simulate(mills, speed, care):
    """Each call is another week."""
    return simulate_with_seed(mills, speed, care, seed=None)


def simulate_with_seed(mills, speed, care, seed):
    """`speed` is in jobs an hour on each mill, and `care` in the hours that a check takes."""
    chance, clock = random.Random(seed), simpy.Environment()
    milling, checking = simpy.Resource(clock, mills), simpy.Resource(clock, 1)
    spoilt, noticed = 0.03 * speed**1.5, 1 - 2 ** (-care / 0.04)
    waits, faults = [], []

    def job():
        arrived, is_spoilt = clock.now, True
        while is_spoilt:
            with milling.request() as turn:
                yield turn
                yield clock.timeout(chance.gammavariate(4, 0.25 / speed))
            with checking.request() as turn:
                yield turn
                yield clock.timeout(care)
            is_spoilt = chance.random() < spoilt
            if is_spoilt and chance.random() > noticed:
                break
        waits.append(clock.now - arrived)
        faults.append(is_spoilt)

    def arrivals():
        while clock.now < HOURS:
            clock.process(job())
            yield clock.timeout(chance.expovariate(ARRIVALS_AN_HOUR))

    clock.process(arrivals())
    clock.run()
    return {"lead_time": fmean(waits), "faulty": 100 * fmean(faults), "hours": clock.now}
