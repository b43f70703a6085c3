import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.base import MAX_POPULATION, Engine
from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.operators.nudges import Nudges
from feasilab.algorithms.operators.polish import gains, polish
from feasilab.algorithms.operators.slsqp import standing
from feasilab.algorithms.operators.success_history import SuccessHistory
from feasilab.algorithms.population import Population

Q = dict(h=3000, div=12, pace=200, last=8, inject=0.7, grow=2, head=15, bp=1., bpace=100, late=25, sig=1e-4, forgive=.25, bforgive=.8, cycle='cRorprCo', reach=.3, log=0, bold=1.7, bpow=.5, brange=(-1,.7))


class Memetic(Engine):
    """Adaptive differential evolution and SQP, which share the budget by their progress."""

    source = "Tanabe and Fukunaga 2014; Kraft 1988"
    limited_by_generations = True

    def size(self, dimension: int) -> int:
        return 10

    def begin(self) -> Population:
        search = self.search
        sample = search.evaluate(search.space.snap(search.sample(10)))
        self._best = _leader(sample)
        self._debt = np.zeros(3)
        self._nudges = Nudges(search)
        self._starts = 0
        self._end = 0
        self._length = Q["h"] * search.space.dimension / Q["grow"]
        self._pace = min(Q["pace"] * (search.space.dimension + 1), search.budget / 2)
        self._polished = None
        self._evolving = False
        return sample

    def step(self, population: Population) -> Population:
        search = self.search
        before, best = search.evaluations, self._best
        n = search.space.dimension + 1
        s, b, d = self._debt
        arm = np.argmin([s * (1 + s / (Q["pace"] * n)) - Q["head"] * n, Q["bp"] * b * (1 + b / (Q["bpace"] * n)), d + Q["late"] * n])
        if best.violation[0] == np.inf:
            self._best = _leader(search.evaluate(search.space.snap(search.sample(min(10 + before // 10, 1000)))))
            return population
        if arm == 0:
            start, reach = self._start()
            bold = Q['bold'] * n ** Q['bpow'] if not self._starts else 10 ** search.rng.uniform(*Q['brange'])
            found = polish(search, start, best, bold, reach)
        elif arm == 1:
            found = self._nudges.around(best)
        else:
            population = self._evolve(population)
            found = _leader(population)
        self._debt[arm] += (search.evaluations - before) * (Q["forgive"] if arm < 2 and gains(found, best, Q["sig"]) else 1)
        self._best = min(found, best, key=standing)
        if arm == 0 and self._best is found:
            self._polished = found
        if Q["log"]:
            if arm == 0 or standing(found) < standing(best): print("SND"[arm], search.evaluations, "%.2g %.6g" % standing(found), end=" | ")
        return population

    def _start(self):
        search, best = self.search, self._best
        rng, space = search.rng, search.space
        if self._polished is None or (not self._again and gains(best, self._polished, 1e-7)):
            self._polished, self._again = best, self._polished is not None
            best.x[:] = space.snap(best.x)
            return best, 0.0
        self._again = False
        turn = Q["cycle"][self._starts % len(Q["cycle"])]
        self._starts += 1
        x = search.sample(1)
        if turn == "R":
            return _leader(search.evaluate(space.snap(search.sample(2 * space.dimension + 4)))), 0.0
        if turn == "c":
            return best, Q["reach"] * rng.uniform(0.5, 1)
        if turn == "p":
            x = best.x + space.width * 10 ** rng.uniform(-2, -0.5) * rng.standard_normal(space.dimension)
        if turn == "o":
            keep = rng.random(space.dimension) > 1 / space.dimension
            keep[rng.integers(space.dimension)] = False
            x = np.where(keep, best.x, x)
        return search.evaluate(space.snap(space.confine(x))), Q["reach"] * rng.uniform(0.5, 1) * (turn == "C")

    def _evolve(self, population):
        search = self.search
        now = search.evaluations
        if now >= self._end or (search.generation % 16 == 0 and _settled(population)):
            self._best = min(self._best, _leader(population), key=standing)
            self._length *= Q["grow"]
            left = search.budget - now
            length = left if left < 2 * self._length else self._length
            self._begin, self._end = now, now + length
            self._size = int(np.clip(length ** (2 / 3) / Q["div"], 16, 2000))
            population = search.evaluate(search.sample(self._size))
            self._history = SuccessHistory(search, population)
            self._joined = False
            if isinstance(search.handler, Epsilon):
                search.handler.restart(now / search.budget, self._end / search.budget)
            return population
        spent = (now - self._begin) / (self._end - self._begin)
        order = search.order(population)
        if spent > Q["inject"] and not self._joined:
            self._joined = True
            population.put(order[-1:], self._best)
            order = search.order(population)
        size = round(self._size + (max(Q["last"], self._size / 8) - self._size) * spent)
        if size < len(population):
            population, order = population.take(order[:size]), np.arange(size)
        self._history.generation(population, order)
        return population


def _settled(population):
    f, v = population.objective, population.violation
    return (
        v.max() < np.inf
        and np.ptp(v) <= 1e-10 * v.min()
        and np.ptp(f) <= 1e-12 * abs(f.min())
        and (v.min() > 0 or True)
    )


def _leader(population):
    return population.take(np.lexsort((population.objective, population.violation))[:1])
