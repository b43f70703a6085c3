"""`pack`: a study as one zip file."""

import hashlib
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

from pydantic import ConfigDict, TypeAdapter

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.exchange.options import MAX_GIGABYTES
from feasilab.service.output_files import replacing
from feasilab.service.plugins import copies, own_code
from feasilab.service.plugins.copies import Copy
from feasilab.service.plugins.own_code import Need
from feasilab.service.plugins.sources import MAX_SOURCE_BYTES
from feasilab.service.sharing import checks
from feasilab.service.sharing import pack_layout as layout
from feasilab.service.sharing.note import note
from feasilab.service.sharing.options import Code
from feasilab.service.sharing.sources import StoredStudy, lacking_code, needs_of, unfinished
from feasilab.service.store.analysis import allow_pauses
from feasilab.service.store.database import Database
from feasilab.service.store.merging import Inconsistent
from feasilab.service.store.shared_rows import NAMES
from feasilab.service.words import counted, listing

# A password in a URL, after a flag, or given to a name in quotes or in capitals.
_SECRET = r"(?:passw(?:or)?d|secret|token|(?:api|access|licen[cs]e)[-_]?key)"
_PASSWORD = re.compile(
    rf"""://[^\s:/]*:[^\s@{{$]+@"""
    rf"""|(?i:-{_SECRET}(?:=|["'],\s*["']| +)[^\s"'{{$-]"""
    rf"""|{_SECRET}["'\]]*\s*[=:]\s*["'][^\s"'{{$]|[?&]{_SECRET}=[^\s"'{{$])"""
    rf"""|(?:PASSWORD|SECRET|TOKEN|_KEY)=[^\s"'{{$]"""
)
_TO_JSON = TypeAdapter(
    tuple[object, ...], config=ConfigDict(ser_json_bytes="base64")
).serializer.to_json


@dataclass
class Packed:
    runs: int = 0
    plugins: list[Copy] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def summary(self, path: Path) -> str:
        """Names each file of code that is given away."""
        lines = [copy.described(Path()) for copy in self.plugins]
        code = "It includes this code:" if lines else "It includes no code."
        return "\n".join([f"Packed {counted(self.runs)} into {path}. {code}", *lines])


def pack(database: Database, home: Path, study: str, path: Path, code: Code) -> Packed:
    with database.read() as connection, ExitStack() as queries:
        allow_pauses(connection)
        try:
            return _pack(StoredStudy(study, database, connection, home, queries), home, path, code)
        except Inconsistent as error:
            raise FeasilabError(f'the study "{study}" cannot be packed: {error}.') from None


def _pack(source: StoredStudy, home: Path, path: Path, code: Code) -> Packed:
    left, packed = source.left_behind(), Packed()
    groups = checks.groups(source.rows("run_groups"), source.past)
    if not groups:
        raise InputError(f'"{source.study}" has nothing to pack: it has {unfinished(left)}.')
    if left:
        packed.warnings.append(f"The pack leaves out {unfinished(left)}. Its note says so.")
    for batch in source.rows("runs"):
        packed.runs += len(batch)
        for row in batch:
            groups[row[1]].held += 1
    needs = needs_of(groups.values())
    copies.keep_loaded(home, needs)
    if code is not Code.none:
        packed.plugins = _chosen(source, needs, code, packed.warnings)

    text = note(source.study, path.name, list(groups.values()), left, packed.plugins)
    files: dict[str, Iterable[bytes]] = {layout.NOTE: [text.encode()]}
    for copy in packed.plugins:
        for name, data in zip(copy.listing.files, copy.contents, strict=True):
            files[layout.plugin_file(copy.name, name)] = [data]
    for group in (each.group for each in groups.values()):
        if group.spec.past and group.frozen:
            files[layout.past_file(group.spec.past["digest"])] = [group.frozen]
    files |= {layout.table_file(table): _lines(source, table) for table in NAMES}

    # The least compression is three times as quick as the usual, for a tenth more of size.
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, True, 1) as zip_:
        manifest = layout.Manifest.model_validate(
            {
                "format": layout.FORMAT,
                "feasilab": metadata.version("feasilab"),
                "study": source.study,
                "left_out": left,
                "plugins": {each.name: each.brought_by(None).listing for each in packed.plugins},
                "sha256": {name: _write(zip_, name, blocks) for name, blocks in files.items()},
            }
        )
        _write(zip_, layout.MANIFEST, [manifest.model_dump_json(indent=2).encode()])
        gigabytes = sum(each.file_size for each in zip_.infolist()) / 1e9
    if gigabytes > MAX_GIGABYTES:
        packed.warnings.append(f"To import this pack, give --max-size {gigabytes + 0.1:.1f}.")
    return packed


def _chosen(source: StoredStudy, needs: set[Need], code: Code, warnings: list[str]) -> list[Copy]:
    found, chosen = source.plugins(needs), []
    if lacking := lacking_code(needs, found):
        warnings.append(
            f"The pack lacks the code of {own_code.names(lacking)}, since the home has no copy of "
            "the version that ran. If that is in a file, name it with --plugin."
        )
    for copy in found:
        main, left_out = copy.listing.files[0], copy.listing.left_out
        if code is Code.checked and (place := next(_passwords(copy), None)):
            warnings.append(
                f"The pack leaves out {main}, since {place} seems to hold a password. "
                "--code all includes it."
            )
            continue
        chosen.append(copy)
        if left_out:
            warnings.append(
                f"The pack lacks {listing(left_out)}, which {main} uses. Only files in a plugin's "
                f"own folder are kept, up to {MAX_SOURCE_BYTES // 10**6} MB in all."
            )
    return chosen


def _passwords(copy: Copy) -> Iterator[str]:
    for name, data in zip(copy.listing.files, copy.contents, strict=True):
        text = data.replace(b"\0", b"").decode("latin-1")  # so that UTF-16 is read too
        if found := _PASSWORD.search(text):
            yield f"line {len(text[: found.start() + 1].splitlines())} of {name}"


def _lines(source: StoredStudy, table: str) -> Iterator[bytes]:
    yield _TO_JSON(tuple(NAMES[table])) + b"\n"
    for batch in source.rows(table):
        yield b"\n".join(map(_TO_JSON, batch)) + b"\n"


def _write(archive: zipfile.ZipFile, name: str, blocks: Iterable[bytes]) -> str:
    """Returns the file's digest."""
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as file:
        for block in blocks:
            file.write(block)
            digest.update(block)
    return digest.hexdigest()
