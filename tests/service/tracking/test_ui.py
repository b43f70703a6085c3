import re
import signal

import psutil

from support import browser, stored
from support.commands import wait_for
from support.postgres import free_port


def test_the_printed_links_open_on_the_runs_and_on_overlaid_curves(feasilab, lab):
    lab.enqueue("s", "g06", "de+feasibility,deb", "1..3", budget=2000)
    stored.compute(lab)
    port = free_port()
    with browser.page() as page:
        ui = feasilab.start("ui", "--port", port)
        wait_for(lambda: "Ctrl-C" in ui.log.read_text(), 240, "the UI")
        links = dict(re.findall(r"(runs|curves): +(\S+)", ui.log.read_text()))
        server = psutil.Process(ui.pid).children(recursive=True)
        bound = [each for process in server for each in process.net_connections()]
        assert {each.laddr for each in bound if each.status == "LISTEN"} == {("127.0.0.1", port)}

        page.set_default_timeout(120_000)
        page.goto(links["runs"])
        page.get_by_text("g06 deb").first.wait_for()
        page.goto("about:blank")
        page.goto(links["curves"])
        page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace").nth(1).wait_for()
    ui.send_signal(signal.SIGINT)
    assert ui.wait(30) == 0
    assert not psutil.wait_procs(server, 30)[1]
