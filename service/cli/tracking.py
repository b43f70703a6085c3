"""`ui` and `sync`."""

from contextlib import closing, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.cli.options import DbOption, open_lab, say
from feasilab.service.words import counted

if TYPE_CHECKING:
    from feasilab.service import Lab


def ui(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="By default the first free from 5000."),
    ] = None,
    db: DbOption = None,
) -> None:
    """Serve MLflow's UI on loopback, and print a link to each study.

    What is pending is published first. If MLFLOW_TRACKING_URI names a server, the links lead there.

    Example: feasilab ui --port 8080
    """
    from feasilab.service.tracking.settings import is_server
    from feasilab.service.tracking.ui import free_port

    lab = open_lab(db)
    if not is_server(lab.tracking_uri):
        free_port(port)  # now, since publishing what is pending may take minutes
    with suppress(KeyboardInterrupt):
        try:
            _sync(lab, rebuild=False, reports=False)
        except InputError:
            raise
        except FeasilabError as error:
            say(f"warning: {error}")
        say("Opening MLflow. This takes some seconds.")
        with lab.ui(port) as served:
            under_way = {row["study"] for row in lab.snapshot().running}
            for study, link in served.links.items():
                links = {
                    "methods": served.methods.get(study),
                    "runs": link,
                    "curves": served.curves[study],
                    "fronts": lab._has_fronts(study) and served.fronts[study],
                    "live": study in under_way and served.live[study],
                }
                lines = (f"  {name + ':':8} {each}" for name, each in links.items() if each)
                print(study, *lines, sep="\n", flush=True)
            if not served.links:
                print(served.url, flush=True)
            if served.missing:
                names = ", ".join(served.missing)
                say(f"warning: not in this MLflow: {names}. `feasilab sync --rebuild` mends that.")
            if served.served:
                say(f"MLflow is at {served.url}. Ctrl-C stops it.")
            lab.publish_reports()
            served.wait()


def sync(
    rebuild: Annotated[
        bool,
        typer.Option("--rebuild", help="Look for every result in MLflow, and add what it lacks."),
    ] = False,
    db: DbOption = None,
) -> None:
    """Publish to MLflow the results that are pending, and each changed study's ranking and report.

    \b
    Examples:
      feasilab sync
      MLFLOW_TRACKING_URI=http://new-server:5000 feasilab sync --rebuild
    """
    lab = open_lab(db)
    updates = _sync(lab, rebuild, reports=True) if lab.exists else 0
    say(
        f"MLflow is up to date, after {counted(updates, 'update')}."
        if updates
        else "Nothing is pending."
    )


def _sync(lab: "Lab", rebuild: bool, reports: bool) -> int:
    from feasilab.service.worker.display import Display

    most = 0
    with closing(Display(True)) as display:

        def show(backlog: int) -> None:
            nonlocal most
            most = max(most, backlog)
            display.update("MLflow", most - backlog, most)

        return lab.sync(rebuild, show, reports=reports)
