"""The chaos run's campaigns: a person who asks and tells, and tries again after any error."""

import time
from pathlib import Path

from benchmarks.shared.chaos_model import simulate
from feasilab.problems import FeasilabError
from feasilab.service.store.read_only import query

FILE = Path(__file__).with_name("chaos_campaign.toml")
ROUNDS, AT_ONCE = 8, 2
TRIES = 100


def study_of(turn):
    return f"campaign-{turn // ROUNDS}"


def play(lab, turn, is_last):
    """One round. Telling the same again is harmless, and what was asked for stays pending."""
    study, number = study_of(turn), turn // ROUNDS

    def ask():
        is_begun = study in lab.status()["study"].tolist()
        pending = lab.ask(FILE, study=study, pending=True) if is_begun else ()
        return pending if len(pending) else lab.ask(FILE, AT_ONCE, study=study)

    rows = [_measured(trial, number) for trial in _insist(ask).to_dict("records")]
    finish = is_last or study_of(turn + 1) != study
    _insist(lambda: lab.tell(FILE, rows, study=study, finish=finish))


def trials(lab, study):
    """What a campaign holds, and the result of its run."""
    joined = f"run_trials t JOIN run_results USING (run_id) WHERE study = '{study}'"
    own = f"SELECT trial, t.status, x, outputs, best_f FROM {joined} ORDER BY trial"
    return query(lab.database, own)[1]


def _measured(trial, offset):
    """Each campaign has a model of its own, so no two are alike."""
    a, b, c = (trial[name] for name in "abc")
    if a < -2:
        return {"trial": trial["trial"], "failed": "the mould leaked"}
    return {"trial": trial["trial"], **simulate(a, b, c + offset / 100)}


def _insist(action):
    for _ in range(TRIES):
        try:
            return action()
        except FeasilabError:
            time.sleep(0.5)
    return action()
