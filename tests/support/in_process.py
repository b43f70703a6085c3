"""The `feasilab` command in this process, which spares a test the start of another."""

import io
import logging
from contextlib import redirect_stderr, redirect_stdout

from feasilab.service.cli.app import app


def said(lab, *arguments):
    """All that the command prints and logs, on one line. An error is raised, not printed."""
    text = io.StringIO()
    handler, log = logging.StreamHandler(text), logging.getLogger("feasilab")
    log.addHandler(handler)
    try:
        with redirect_stdout(text), redirect_stderr(text):
            app([*map(str, arguments), "--db", lab._url], standalone_mode=False)
    finally:
        log.removeHandler(handler)
    return " ".join(text.getvalue().split())


def printed(lab, *arguments):
    """What the command writes to stdout, as it is."""
    lab.home.mkdir(exist_ok=True)
    with redirect_stdout(io.StringIO()) as text:
        app([*map(str, arguments), "--db", lab._url], standalone_mode=False)
    return text.getvalue()
