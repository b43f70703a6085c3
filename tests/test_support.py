import pytest

from support.commands import wait_for


def test_a_wait_that_gives_up_shows_the_runs_their_attempts_and_the_workers_output(feasilab, lab):
    lab.enqueue("s", "g06", "de+feasibility", 1, budget=1)
    feasilab.start("worker", "--drain", "--no-mlflow").wait()
    shown = r"(?s)never.*--- runs.*done.*--- attempts.*done.*exited with 0.*1 run finished"
    with pytest.raises(AssertionError, match=shown):
        wait_for(lambda: False, 0, "never")
