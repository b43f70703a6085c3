"""What a pack holds, and under which names. docs/sharing.md describes it for users."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, NonNegativeInt

from feasilab.service.plugins.copies import InnerPath, Listing, Printable
from feasilab.service.studies.request import study_name

FORMAT = 1
MANIFEST = "manifest.json"
NOTE = "README.md"
LONGEST_LINE_BYTES = 32_000_000
"""Of a table, and of the manifest as a whole. Our own choice, which bounds a reader's memory."""


class Manifest(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    format: int
    feasilab: Printable
    """The release that wrote it."""
    study: Annotated[str, AfterValidator(study_name)]
    left_out: dict[Literal["queued", "running", "failed", "cancelled"], NonNegativeInt]
    """How many runs had no result."""
    plugins: dict[InnerPath, Listing]
    """By their folders under `plugins/`."""
    sha256: dict[InnerPath, str]
    """Of every other file."""


def table_file(table: str) -> str:
    """JSON Lines: an array of the columns' names, and then an array for each row."""
    return f"tables/{table}.jsonl"


def past_file(digest: str) -> str:
    return f"past/{digest}"


def plugin_file(folder: str, name: str) -> str:
    return f"plugins/{folder}/{name}"
