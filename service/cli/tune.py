"""`tune`: race a method's settings, and test the winner."""

import shlex

import typer

from feasilab.service.cli.compare import print_sheet
from feasilab.service.cli.early_checks import check_cluster
from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import DbOption, PluginsOption, open_lab, say
from feasilab.service.cli.output import Printing, print_table
from feasilab.service.studies.options import flags_of
from feasilab.service.tuning.options import TuneOptions
from feasilab.service.worker.options import WorkOptions


@with_flags
def tune(
    asked: TuneOptions,
    options: WorkOptions,
    printing: Printing,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Search a method's settings, and test the winner on other problems.

    Candidates race on the -p problems, and poor ones are dropped early. The winner then meets the
    defaults on the --test problems, with fresh seeds. The same command again computes only what
    is missing.

    \b
    Examples:
      feasilab tune -s sr -m runarsson-sr --range pf=0.2..0.6 -p g01..g07 --test g08..g13
      feasilab tune -m de+epsilon --range population=10..200:log --range variant \\
          -p classic --test engineering --runs 2000 --budget 20000
    """
    lab = open_lab(db, plugins)
    places = {name: flags[0].partition("/")[0] for name, flags in flags_of(TuneOptions).items()}
    plan = lab._tuning_plan(asked, places | {"methods": places["method"]})
    if asked.dry_run:
        print_table(plan.shares(), printing.format)
        say(f"Would tune {plan.in_words()}")
        return
    check_cluster(options)
    say(f"Tuning {plan.in_words()}")
    try:
        verdict = lab._tune(plan, options)
    except KeyboardInterrupt:
        say("Stopped. The same command goes on from here.")
        raise typer.Exit(1) from None
    print_sheet(verdict.sheet(), printing)
    for sentence in verdict.sentences() if printing.format.is_data else ():
        say(sentence)
    if verdict.kind not in ("defaults", "failed"):
        say(f"To run the winner: -m {shlex.quote(verdict.winner)}")
    if verdict.failed:
        raise typer.Exit(1)
    say(f"`feasilab report {shlex.quote(plan.study)}`, `compare`, `rank` and `plot` show the test.")
