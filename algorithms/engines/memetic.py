import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.base import MAX_POPULATION, Engine
from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.operators.polish import gains, polish
from feasilab.algorithms.operators.slsqp import standing
from feasilab.algorithms.operators.success_history import SuccessHistory
from feasilab.algorithms.population import Population

Q = dict(h=3000, div=12, pace=200, last=8, inject=0.7, grow=2)


class Memetic(Engine):
    """Adaptive differential evolution and SQP, which share the budget by their progress."""

    source = "Tanabe and Fukunaga 2014; Kraft 1988"
    limited_by_generations = True

    def size(self, dimension: int) -> int:
        return 10

    def begin(self) -> Population:
        search = self.search
        sample = super().begin()
        self._best = _leader(sample)
        self._local = self._global = 0.0
        self._local_total = 0
        self._starts = 0
        self._end = 0
        self._length = Q["h"] * search.space.dimension / Q["grow"]
        self._pace = min(Q["pace"] * (search.space.dimension + 1), search.budget / 2)
        self._polished = None
        self._evolving = False
        return sample

    def step(self, population: Population) -> Population:
        search = self.search
        before = search.evaluations
        if self._local * (self._local - self._pace / 4) <= self._pace * self._global:
            found = polish(search, self._start(population), self._best)
            self._local += search.evaluations - before
            self._starts += 1
            if gains(found, self._best, 1e-5) and self._local_total < search.evaluations / 2:
                self._local /= 2
                self._global /= 2
            self._local_total += search.evaluations - before
            self._best = min(self._best, found, key=standing)
            return population
        population = self._evolve(population)
        self._global += search.evaluations - before
        return population

    def _start(self, population):
        search = self.search
        rng, space = search.rng, search.space
        leader = _leader(population)
        self._best = min(self._best, leader, key=standing)
        turn = self._starts % 4
        if turn == 0 and standing(leader) != self._polished:
            self._polished = standing(leader)
            return leader
        x = search.sample(1)
        if turn % 2 and self._starts > 2:
            best = self._best.x
            if turn == 1:
                x = best + space.width * 10 ** rng.uniform(-2, -0.5) * rng.standard_normal(
                    space.dimension
                )
            else:
                keep = rng.random(space.dimension) > 1 / space.dimension
                keep[rng.integers(space.dimension)] = False
                x = np.where(keep, best, x)
        return search.evaluate(x)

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
