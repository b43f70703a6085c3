"""Two people at once, and a kill at any moment."""

import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from subprocess import run

import pytest
from sqlalchemy import event

from feasilab.problems import InputError
from feasilab.service import Lab
from feasilab.service.store import campaigns
from support.campaigns import edit, own, runs, statuses, trials


@pytest.fixture
def meanwhile(monkeypatch, any_lab):
    """Lets somebody else act after the next change is computed, and before it is stored."""

    def meanwhile(act):
        def transact(*arguments):
            monkeypatch.undo()
            act()
            return any_lab.database.transact(*arguments)

        monkeypatch.setattr(any_lab.database, "transact", transact)

    return meanwhile


def test_whoever_asks_second_gets_other_trials(any_lab, mix, meanwhile):
    meanwhile(lambda: any_lab.ask(mix, 2))
    assert any_lab.ask(mix, 2).trial.tolist() == [3, 4]
    assert len({str(row["x"]) for row in trials(any_lab).values()}) == 4


def test_whoever_tells_second_meets_the_others_result(any_lab, mix, meanwhile):
    any_lab.ask(mix)
    meanwhile(lambda: any_lab.tell(mix, [{"trial": 1, "strength": 1, "slump": 1}]))
    with pytest.raises(InputError, match="was told with strength = 1"):
        any_lab.tell(mix, [{"trial": 1, "strength": 2, "slump": 1}])


def test_a_commit_whose_answer_was_lost_takes_effect_once(lab, mix, monkeypatch):
    save = campaigns.save
    twice = lambda connection, change: save(connection, change) and save(connection, change)  # noqa: E731
    monkeypatch.setattr(campaigns, "save", twice)
    assert lab.ask(mix, 2).trial.tolist() == list(trials(lab)) == [1, 2]


def test_four_people_ask_and_tell_at_once(any_lab, db_url, mix):
    def person(_):
        with Lab(any_lab.home, db_url) as lab:
            batch = lab.ask(mix, 2)
            lab.tell(mix, batch.assign(strength=batch.trial, slump=1))
            return batch.trial.tolist()

    any_lab.upgrade()
    with ThreadPoolExecutor(4) as pool:
        issued = [number for own in pool.map(person, range(4)) for number in own]
    assert sorted(issued) == list(range(1, 9)) and runs(any_lab) == ["running"]
    assert [row["outputs"]["strength"] for row in trials(any_lab).values()] == list(range(1, 9))
    assert len(any_lab.sql("SELECT * FROM run_evaluations")) == 8


class Died(BaseException):
    pass


@pytest.mark.slow
def test_a_tell_that_is_broken_off_at_any_statement_changes_nothing(lab, mix):
    lab.tell(mix, [own(300, 31)])
    edit(mix, ">= 30", ">= 20")
    left = [-1]

    @event.listens_for(lab.database.engine, "before_cursor_execute")
    def die(_connection, _cursor, statement, *_):
        left[0] -= statement.startswith(("INSERT", "UPDATE", "DELETE"))
        if left[0] == 0:
            left[0] = -1
            raise Died

    for writes in count(1):
        left[0] = writes
        try:
            lab.tell(mix, [{"trial": 1, "strength": 32}, own(250, 21)], correct=True)
            break
        except Died:
            assert runs(lab) == ["running"] and trials(lab)[1]["outputs"]["strength"] == 31
    assert writes > 10 and runs(lab) == ["done", "running"] and len(trials(lab)) == 2


KILLED = """
import os, signal, sys
from feasilab.service import Lab
from feasilab.service.store import campaigns

def save(connection, change, save=campaigns.save):
    save(connection, change)
    os.kill(os.getpid(), signal.SIGKILL)

lab = Lab(sys.argv[1], sys.argv[2])
lab.tell(sys.argv[3], [{"trial": 1, "strength": 1, "slump": 1}])
campaigns.save = save
lab.tell(sys.argv[3], [{"trial": 2, "strength": 2, "slump": 1}])
"""


@pytest.mark.slow
def test_a_kill_loses_nothing_that_was_acknowledged_and_leaves_no_lock(any_lab, db_url, mix):
    any_lab.ask(mix, 2)
    assert run([sys.executable, "-c", KILLED, any_lab.home, db_url, mix]).returncode == -9
    assert statuses(any_lab) == ["told", "pending"]
    assert any_lab.tell(mix, [{"trial": 2, "strength": 3, "slump": 1}])["told"] == 2
