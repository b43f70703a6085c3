import threading

from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.worker import pool as module
from feasilab.service.worker.options import usable_cores
from support.commands import wait_for


class Instant:
    """Ends every run at once, apart from seed 0, which lasts until it is abandoned."""

    def execute(self, claim, watch, following):
        while claim.seed == 0 and watch.wanted():
            threading.Event().wait(0.01)
        return Outcome(claim, "done" if claim.seed else "released")

    def close(self):
        pass


def claims(*seeds):
    return [
        Claim(run_id=number, token="token", spec="{}", seed=seed)
        for number, seed in enumerate(seeds)
    ]


def collect(pool, count):
    ended = []
    wait_for(lambda: ended.extend(pool.collect()) or len(ended) >= count)
    return [each.ending for each in ended]


def test_claims_are_taken_ahead_only_while_runs_prove_short(monkeypatch):
    pool = module.Pool(Instant)
    pool.slots = 1
    assert pool.room() == 1
    pool.add(claims(*[1] * 30))
    assert collect(pool, 30) == ["done"] * 30
    assert pool.room() > 10

    monkeypatch.setattr(module, "STALE_SECONDS", 0.2)
    pool.add(claims(0, 1, 1))
    wait_for(pool.progress)
    assert collect(pool, 2) == ["unstarted"] * 2
    assert pool.room() == 0
    pool.close()
    assert collect(pool, 1) == ["released"]


def test_a_containers_quota_limits_the_cores(tmp_path):
    limits = tmp_path / "cpu.max"
    limits.write_text("50000 100000\n")
    assert usable_cores(limits) == 1
    limits.write_text("max 100000\n")
    assert usable_cores(limits) == usable_cores(tmp_path / "absent")
