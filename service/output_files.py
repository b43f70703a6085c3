"""Output files: named safely, and written whole or not at all."""

import errno
import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from feasilab.problems.errors import FeasilabError, InputError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
ROOM_ADVICE = "Check the free disk space, your quota, and the limit on a file's size (ulimit -f)."


def cannot_write(what: object, error: OSError) -> FeasilabError:
    advice = f" {ROOM_ADVICE}" * (error.errno in NO_ROOM)
    return FeasilabError(f"cannot write {what}: {error.strerror or error}.{advice}")


def default_name(studies: Sequence[str], ending: str) -> Path:
    """A file in the current folder, whatever the studies are called."""
    stem = re.sub(r"\W+", "-", "-".join(studies)).strip("-")[:50]
    return Path(f"{stem}-{ending}" if stem else ending)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well."""
    try:
        # A pipe or a device, such as /dev/stdout, is written to and never replaced.
        in_place = path.exists() and not path.is_file()
        target = path if in_place else path.expanduser().resolve()
        draft = target if in_place else target.with_name(f".{uuid.uuid4().hex}.part")
        file = draft.open("wb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
    try:
        with file:
            yield file
        if not in_place:
            os.replace(draft, target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)
