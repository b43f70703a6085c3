"""Reads a pack. No file of it is unpacked under a name that was not checked, and none is run."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from pydantic import ValidationError

from feasilab.problems.errors import InputError
from feasilab.service.plugins.copies import Copy
from feasilab.service.plugins.own_code import Need
from feasilab.service.plugins.sources import MAX_SOURCE_BYTES
from feasilab.service.sharing import checks
from feasilab.service.sharing import pack_layout as layout
from feasilab.service.sharing.pack_layout import LONGEST_LINE_BYTES, MANIFEST, Manifest
from feasilab.service.store.merging import Inconsistent
from feasilab.service.store.shared_rows import NAMES, Batch
from feasilab.service.studies.request import at_place
from feasilab.service.studies.specs import NewerFormat

BLOCK_BYTES = 200_000
_OF_A_DESKTOP = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", "__pycache__"}


class Pack:
    """Making one checks the size and the digest of each file, so damage shows before any write."""

    def __init__(self, archive: zipfile.ZipFile, max_bytes: float) -> None:
        self._archive = archive
        self._members = _members(archive)
        if (size := sum(each.file_size for each in self._members.values())) > max_bytes:
            raise InputError(
                f"it unpacks to {size / 1e9:,.3g} GB, and the limit is {max_bytes / 1e9:,.3g} GB. "
                "If you trust it, raise the limit with --max-size."
            )
        self._manifest = self._read_manifest()
        self.study = self._manifest.study
        self._check_names()
        with ThreadPoolExecutor(2) as threads:  # two of the tables are nearly all of a pack
            list(threads.map(self._check_digest, self._manifest.sha256))

    def left_behind(self) -> Mapping[str, int]:
        return {str(status): count for status, count in self._manifest.left_out.items()}

    def rows(self, table: str) -> Iterator[Batch]:
        name, passed, rest = layout.table_file(table), 0, b""
        for block in self._blocks(name):
            *lines, rest = (rest + block).split(b"\n")
            if len(rest) > LONGEST_LINE_BYTES:
                raise Inconsistent(f"{name}, line {passed + 1}: the line is too long")
            if lines and not passed:
                _check_header(name, lines.pop(0), NAMES[table])
                passed = 1
            if lines:
                try:
                    yield checks.from_lines(table, lines)
                except checks.BadRow as error:
                    raise Inconsistent(
                        f"{name}, line {passed + error.index + 1}: {error}"
                    ) from None
                passed += len(lines)
        if rest or not passed:
            raise Inconsistent(f"{name} is cut short")

    def past(self, digest: str) -> bytes | None:
        name = layout.past_file(digest)
        return self._whole(name) if name in self._members else None

    def plugins(self, needs: Collection[Need]) -> list[Copy]:
        return [
            Copy(listing, tuple(self._whole(layout.plugin_file(folder, e)) for e in listing.files))
            for folder, listing in self._manifest.plugins.items()
            if any(each in needs for each in listing.provides)
        ]

    def _read_manifest(self) -> Manifest:
        if self._members[MANIFEST].file_size > LONGEST_LINE_BYTES:
            raise Inconsistent(f"{MANIFEST} is too long")
        text = self._whole(MANIFEST)
        try:
            version = json.loads(text)["format"]
            if type(version) is int and version > layout.FORMAT:
                raise NewerFormat(f"this pack in format {version}")
            if version != layout.FORMAT:
                raise ValueError
            return Manifest.model_validate_json(text)
        except ValidationError as error:
            raise Inconsistent(f"{MANIFEST}: {checks.first_cause(error)}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise Inconsistent(f"{MANIFEST} does not give a pack's format") from None

    def _check_names(self) -> None:
        listed = self._manifest.sha256.keys()
        plugins = [
            {layout.plugin_file(folder, name) for name in listing.files}
            for folder, listing in self._manifest.plugins.items()
        ]
        expected = {layout.NOTE, *map(layout.table_file, NAMES)}.union(*plugins)
        expected |= {name for name in listed if name.startswith(layout.past_file(""))}
        if missing := expected - (listed & self._members.keys()):
            raise Inconsistent(f"it lacks {min(missing)}")
        if unknown := (listed | self._members.keys()) - expected - {MANIFEST}:
            raise Inconsistent(f"it has the unknown file {min(unknown)}")
        for names in plugins:
            if sum(self._members[each].file_size for each in names) > MAX_SOURCE_BYTES:
                raise Inconsistent(f"the plugin of {min(names)} is too large")

    def _check_digest(self, name: str) -> None:
        found = hashlib.sha256()
        for block in self._blocks(name):
            found.update(block)
        if found.hexdigest() != self._manifest.sha256[name]:
            raise Inconsistent(f"{name} is not as it was packed")

    def _whole(self, name: str) -> bytes:
        return b"".join(self._blocks(name))

    def _blocks(self, name: str) -> Iterator[bytes]:
        """zipfile gives no more of a file than the size that the archive states for it."""
        with _zip_errors(name), self._archive.open(self._members[name]) as file:
            while block := file.read(BLOCK_BYTES):
                yield block


@contextmanager
def open_pack(path: Path, place: str, max_bytes: float) -> Iterator[Pack]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{place}: {error.strerror}.") from None
    with file:
        with _zip_errors("its list of files"):
            archive = zipfile.ZipFile(file)
        with at_place(place):
            pack = Pack(archive, max_bytes)
        yield pack


@contextmanager
def _zip_errors(what: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        raise Inconsistent(f"{what} cannot be read, as when a file is cut short") from None


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By name. A pack that was unpacked and zipped again may have gained a folder around it."""
    files = [each for each in archive.infolist() if not each.filename.endswith("/")]
    files = [e for e in files if _OF_A_DESKTOP.isdisjoint(PurePosixPath(e.filename).parts)]
    manifests = [e.filename for e in files if e.filename.rpartition("/")[2] == MANIFEST]
    if not manifests:
        raise InputError(
            f"this zip file has no {MANIFEST}, so it is no pack. If it holds a table of results "
            "or a feasilab home, unpack it and import that."
        )
    folder = min(manifests, key=len).removesuffix(MANIFEST)
    members = {each.filename.removeprefix(folder): each for each in files}
    if len(members) < len(files):
        raise Inconsistent("it has two files of one name")
    for name, each in members.items():
        # Of other methods, zipfile unpacks all that one block of input gives, however much.
        if (
            each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            or each.flag_bits & 1
        ):
            raise Inconsistent(f"{name} is encrypted, or is compressed otherwise than by Deflate")
    return members


def _check_header(name: str, line: bytes, columns: list[str]) -> None:
    try:
        found = [*map(str, json.loads(line))]
    except (ValueError, TypeError, RecursionError):
        found = []
    if unknown := [each for each in found if each not in columns]:
        raise Inconsistent(
            f'{name} has the unknown column "{unknown[0]}", perhaps of a newer release'
        )
    if found != columns:
        raise Inconsistent(f"{name}, line 1: the columns are not those of the format")
