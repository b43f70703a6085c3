"""Every command, under its heading in the help."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from feasilab.service.cli import (
    campaigns,
    compare,
    data,
    evaluate,
    exchange,
    explain,
    init,
    listings,
    manage,
    present,
    probe,
    queueing,
    reproduce,
    sharing,
    show,
    sql,
    status,
    tracking,
    tune,
    upkeep,
)

EXAMPLES = """\b
Examples:
  feasilab run -s first -p g01..g06 -m deb -m runarsson-sr --seeds 1..10
  feasilab report first -o first.html
  feasilab ui

\b
FEASILAB_HOME (by default ./.feasilab) holds the embedded databases.
FEASILAB_DB and MLFLOW_TRACKING_URI name others.
Exit codes: 0 done, 1 failed, 2 bad input.
"""

COMMANDS: dict[str, dict[str, Any]] = {
    "Run": {
        "run": queueing.run,
        "enqueue": queueing.enqueue,
        "worker": queueing.worker,
        "tune": tune.tune,
        "reproduce": reproduce.reproduce,
        "init": init.init,
        "evaluate": evaluate.evaluate,
    },
    "Measure by hand": {
        "ask": campaigns.ask,
        "tell": campaigns.tell,
    },
    "Watch and manage": {
        "status": status.status,
        "show": show.show,
        "cancel": manage.cancel,
        "retry": manage.retry,
        "delete": manage.delete,
        "verify": manage.verify,
    },
    "Read results": {
        "explain": explain.explain,
        "compare": compare.compare,
        "rank": compare.rank,
        "plot": present.plot,
        "report": present.report,
        "export": exchange.export,
        "import": exchange.import_results,
        "pack": sharing.pack,
        "sql": sql.sql,
        "ui": tracking.ui,
    },
    "Look up": {
        "problems": listings.problems,
        "methods": listings.methods,
        "plugins": sharing.plugins,
        "probe": probe.probe,
    },
    "Upkeep": {
        "data": data.data,
        "sync": tracking.sync,
        "compile": upkeep.compile_kernels,
    },
}

_STYLE: dict[str, Any] = {
    "no_args_is_help": True,
    "add_completion": False,
    "pretty_exceptions_enable": False,
    # Plain help starts sooner, and neither cuts long options short nor takes [pf=0.3] for markup.
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}


class _UnderHeadings(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, commands in COMMANDS.items():
            names = [*commands, *["db"] * (heading == "Upkeep")]
            with formatter.section(heading):
                formatter.write_dl(
                    [(f"{name:<9}", self.commands[name].get_short_help_str(90)) for name in names]
                )


app = typer.Typer(cls=_UnderHeadings, epilog=EXAMPLES, **_STYLE)
for commands in COMMANDS.values():
    for name, command in commands.items():
        app.command(name)(command)

db = typer.Typer(help="Create or migrate the schema: db upgrade.", **_STYLE)
db.command("upgrade")(upkeep.upgrade)
app.add_typer(db, name="db")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"feasilab {metadata.version('feasilab')}")
        raise typer.Exit


@app.callback()
def feasilab(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Queue, run, track and compare constrained evolutionary optimisation experiments."""
