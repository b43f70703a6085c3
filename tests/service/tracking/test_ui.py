import re
import signal

import psutil
import pytest

from feasilab.service.store import live_runs, updates
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.runner import Setup
from support import browser, stored
from support.commands import wait_for
from support.postgres import free_port

pytestmark = pytest.mark.slow


def leave_under_way(lab):
    lab.enqueue("t", "g08", "de+feasibility", 1, budget=300, keep_evaluations=True)
    (claim,), sent = stored.claim(lab, lease=3600), []
    Executor(Setup(), lambda: 0).execute(claim, sent.append)
    with lab.database.write() as connection:
        updates.save(connection, [(claim, each) for each in sent])
        live_runs.note_progress(connection, stored.WORKER)


def test_the_printed_links_open_on_the_methods_the_groups_their_curves_and_live_runs(
    feasilab, lab, monkeypatch
):
    monkeypatch.setattr(live_runs, "LIVE_AFTER_SECONDS", -1)
    lab.enqueue("s", "g06,g08,g24", "de+feasibility,deb,isres,es+feasibility", "1..3", budget=2000)
    stored.compute(lab)
    groups = lab.sql("SELECT * FROM method_summary").to_dict("records")
    leave_under_way(lab)
    port = free_port()
    with browser.page() as page:
        ui = feasilab.start("ui", "--port", port)
        wait_for(lambda: "Ctrl-C" in ui.log.read_text(), 240, "the UI")
        printed = "\n" + ui.log.read_text()
        links = dict(
            re.findall(r"(methods|runs|curves): +(\S+)", printed.partition("\ns\n")[2])[:3]
        )
        links["live"] = re.search(r"live: +(\S+)", printed)[1]
        server = psutil.Process(ui.pid).children(recursive=True)
        bound = [each for process in server for each in process.net_connections()]
        assert {each.laddr for each in bound if each.status == "LISTEN"} == {("127.0.0.1", port)}

        page.set_default_timeout(120_000)
        page.goto(links["methods"])
        page.get_by_text("4 matching runs").wait_for()
        page.get_by_text("over 3 problems").wait_for()
        for name in ("mean_rank", "g06 error"):
            page.get_by_role("columnheader").filter(has_text=name).first.wait_for()
        ranked = lab.rank("s")["method"].tolist()

        def methods():
            return [line for line in page.inner_text("body").splitlines() if line in ranked]

        wait_for(lambda: methods() == ranked, 120, "the methods by mean rank")
        page.goto("about:blank")
        page.goto(links["runs"])
        page.get_by_text("12 matching runs").wait_for()
        for name in ("error", "median"):
            page.get_by_role("columnheader").filter(has_text=name).first.wait_for()

        def rows():
            return re.findall(r"^(g\d\d) (\S+)$", page.inner_text("body"), re.MULTILINE)

        expected = sorted((each["problem"], each["method"]) for each in groups)
        wait_for(lambda: sorted(rows()) == expected, 120, "every group")
        best = min(
            groups, key=lambda each: (each["problem"], -each["feasible_rate"], each["median"])
        )
        assert rows()[0] == (best["problem"], best["method"])
        page.goto("about:blank")
        page.goto(links["curves"])
        page.get_by_text("g06/log10 error", exact=True).wait_for()
        page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace").nth(1).wait_for()
        page.goto("about:blank")
        page.goto(links["live"])
        page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace").first.wait_for()
    ui.send_signal(signal.SIGINT)
    assert ui.wait(120) == 0
    assert not psutil.wait_procs(server, 120)[1]
