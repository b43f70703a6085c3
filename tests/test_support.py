import pytest

from support import stored
from support.commands import wait_for


def test_a_wait_that_gives_up_shows_the_runs_their_attempts_and_the_workers_output(feasilab, lab):
    stored.finish(lab, "s", [stored.record()])
    feasilab.start("worker", "--drain", "--no-mlflow").wait()
    shown = r"(?s)never.*--- runs.*done.*--- attempts.*done.*exited with 0.*nothing to compute"
    with pytest.raises(AssertionError, match=shown):
        wait_for(lambda: False, 0, "never")
