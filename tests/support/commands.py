"""The real `feasilab` command, in processes of its own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

FEASILAB = str(Path(sys.executable).with_name("feasilab"))


_open_commands = []


def wait_for(condition, seconds=90, what=None):
    """Poll until `condition()` is true, and return its value. The limit only ends a hung test.

    A wait that gives up shows the runs, the attempts and the processes of each `Command`
    that has started one.
    """
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() >= deadline:
            states = [command.state() for command in _open_commands]
            raise AssertionError("\n".join([f"gave up waiting for {what or condition}", *states]))
        time.sleep(0.05)
    return value


class Command:
    """Runs `feasilab` in `folder`, with its home there. Ends whatever it started on `close`."""

    def __init__(self, folder, db=None, **environment):
        self.folder = Path(folder)
        self.home = self.folder / ".feasilab"
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("FEASILAB_") and name != "MLFLOW_TRACKING_URI"
        }
        self.environment = {**inherited, "COLUMNS": "100", **environment}
        if db:
            self.environment["FEASILAB_DB"] = db
        self._started = []

    def __call__(self, *arguments, code=0):
        """Run to the end, and check the exit code unless `code` is None."""
        done = subprocess.run(
            [FEASILAB, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=280,
        )
        assert code in (None, done.returncode), f"exit {done.returncode}\n{done.stderr}"
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--format", "json").stdout)

    def start(self, *arguments):
        """Run in the background. `.log` is the path of the file that gets its output."""
        log = self.folder / f"process-{len(self._started)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [FEASILAB, *map(str, arguments)],
                cwd=self.folder,
                env=self.environment,
                stdout=output,
                stderr=output,
            )
        process.log = log
        if not self._started:
            _open_commands.append(self)
        self._started.append(process)
        return process

    def state(self):
        """What its database holds, and what each process that it started has printed."""
        parts = []
        for table in ("runs", "attempts"):
            answer = self("sql", f"SELECT * FROM {table} LIMIT 50", "--format", "csv", code=None)
            parts.append(f"--- {table}\n{answer.stdout}{answer.stderr}")
        for process in self._started:
            code = process.poll()
            how = "is still running" if code is None else f"exited with {code}"
            parts.append(f"--- {' '.join(process.args[1:])} {how}\n{process.log.read_text()}")
        return "\n".join(parts)

    def close(self):
        if self in _open_commands:
            _open_commands.remove(self)
        for process in self._started:
            process.kill()
            process.wait()
