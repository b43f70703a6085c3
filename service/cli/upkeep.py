"""`db upgrade` and `compile`."""

import time

from feasilab.service.cli.options import DbOption, open_lab, say


def upgrade(db: DbOption = None) -> None:
    """Create the schema, or migrate it to this release's.

    Stop the workers of an older release first. An SQLite file is backed up beside itself.

    Example: FEASILAB_DB=postgresql://me@server/lab feasilab db upgrade
    """
    lab = open_lab(db)
    revision = lab.upgrade()
    say(f"Database {lab.database.where} has the current schema, {revision}.")


def compile_kernels() -> None:
    """Compile the built-in problems and methods now, instead of at their first use.

    The problems of CEC 2017 and CEC 2020 are left to their first use.

    Example, in a Dockerfile: RUN feasilab compile
    """
    from feasilab.algorithms.run.warm_up import warm_up

    say("Compiling all kernels. This takes a minute or two, once on each machine.")
    began = time.monotonic()
    warm_up()
    say(f"Done in {time.monotonic() - began:.0f} s.")
