"""The part of `Lab` that gives a study to others, with the code that made it."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import choose
from feasilab.service.lab.core import LabCore, PathLike, frame
from feasilab.service.lab.results import warn
from feasilab.service.output_files import default_name
from feasilab.service.sharing.options import Code

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


class Sharing(LabCore):
    def pack(self, study: str, output: PathLike | None = None, *, code: str = "checked") -> Path:
        """Write a study's finished runs and campaigns as one zip file, and return its path.

        That is by default STUDY-pack.zip. It includes the plugins that made the runs, and logs
        their names. `code` is "all", "none", or "checked" for those that show no password.
        """
        from feasilab.service.sharing.pack_writing import pack

        path = Path(output or default_name([study], "pack.zip"))
        if path.suffix.lower() in (".db", ".py", ".toml", ".csv", ".xlsx", ".json", ".parquet"):
            raise InputError(f"{path}: a pack is a zip file, so end its name in .zip.")
        self.load()
        packed = pack(self.database, self.home, study, path, choose(Code, "code", code))
        log.info("%s", packed.summary(path))
        warn(packed.warnings)
        return path

    def plugin_copies(self) -> "DataFrame":
        """A row for each version of a plugin that the home keeps, the oldest first.

        `file` is the copy, `used_by` has the labels of the runs that it made, and `source` names
        the pack or the database that it came with, if any.
        """
        from feasilab.service.sharing.plugin_list import COLUMNS, plugin_list

        return frame(plugin_list(self.database if self.exists else None, self.home), COLUMNS)
