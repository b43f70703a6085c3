"""A copy of each version of a plugin, kept in the home so that an edited one can be had back.

`plugins/NAME/` holds a plugin's files, and `plugins/NAME.json` says what they are. NAME is a digest
of both, so no copy takes another's place. A copy is run only if a user names it with --plugin.
"""

import hashlib
import logging
import os
import re
import shlex
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from feasilab.problems.errors import FeasilabError
from feasilab.service.output_files import cannot_write, replacing
from feasilab.service.plugins import loading, own_code
from feasilab.service.plugins.own_code import Need
from feasilab.service.plugins.sources import MAX_SOURCE_BYTES

log = logging.getLogger(__name__)


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"{text!r} cannot be printed")
    return text


def _inside(name: str) -> str:
    if {"", ".", ".."} & {*name.split("/")} or re.match(r"[A-Za-z]:|.*\\", name):
        raise ValueError(f"the path {name!r} does not stay inside its folder")
    return name


Printable = Annotated[str, AfterValidator(_printable)]
InnerPath = Annotated[Printable, AfterValidator(_inside)]
_Key = Annotated[str, Field(pattern="^(problem|handler|engine):"), AfterValidator(_printable)]
NEED: TypeAdapter[Need] = TypeAdapter(tuple[_Key, Printable])


class Listing(BaseModel):
    """What is known of one version of a plugin without reading its files."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    files: list[InnerPath]
    """The first is the one to name with --plugin."""
    executable: list[InnerPath]
    provides: list[tuple[_Key, Printable]]
    left_out: list[Printable]
    """The names of files that it uses, but that are too large or lie outside its folder."""
    source: Printable | None = None
    """The pack or the database that it came with. None if this home's user loaded it."""

    @model_validator(mode="after")
    def _has_distinct_files(self) -> Self:
        folders = {str(folder) for name in self.files for folder in Path(name).parents}
        if not self.files or len({*self.files} - folders) < len(self.files):
            raise ValueError("it lists no file, or one name twice")
        return self


@dataclass(frozen=True)
class Copy:
    listing: Listing
    contents: tuple[bytes, ...]
    """Of each of the listing's files."""

    @cached_property
    def name(self) -> str:
        whole = hashlib.sha256(self.listing.model_dump_json(exclude={"source"}).encode())
        for each in self.contents:
            whole.update(hashlib.sha256(each).digest())
        return whole.hexdigest()[:12]

    def path_in(self, home: Path) -> Path:
        """The file to name with --plugin."""
        return home / "plugins" / self.name / self.listing.files[0]

    def described(self, home: Path) -> str:
        """A line for each file, as it lies in that home. The first says what the plugin defines."""
        first, *others = (
            f"  {shown(home / 'plugins' / self.name / name)} ({len(data):,} bytes)"
            for name, data in zip(self.listing.files, self.contents, strict=True)
        )
        return "\n".join([f"{first}: {own_code.names(self.listing.provides)}", *others])

    def brought_by(self, source: str | None) -> "Copy":
        return replace(self, listing=self.listing.model_copy(update={"source": source}))


def keep_loaded(home: Path, needs: Iterable[Need]) -> None:
    """Copy the loaded plugins that meet these needs. Where that fails, the work goes on."""
    loaded = set(needs) & loading.available().items()
    own = (copy for copy in kept(home, loaded) if copy.listing.source is None)
    new = loaded - {need for copy in own for need in copy.listing.provides}
    for origin in sorted({str(loading.origin_of(key)) for key, _ in new}):
        try:
            if copy := _of_loaded(origin):
                save(home, copy)
        except (OSError, ValueError, FeasilabError) as error:
            cause = str(error).partition("\n")[0]
            log.warning("No copy of %s is kept in the home: %s", origin, cause)


def save(home: Path, copy: Copy) -> None:
    """The listing is written last, so a copy that was broken off does not count."""
    folder = home / "plugins" / copy.name
    if (held := _read(folder)) and (copy.listing.source or not held.listing.source):
        return
    try:
        for name, data in zip(copy.listing.files, copy.contents, strict=True):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with replacing(folder / name) as file:
                file.write(data)
            if name in copy.listing.executable:
                (folder / name).chmod((folder / name).stat().st_mode | 0o100)
    except OSError as error:
        raise cannot_write(folder, error) from None
    with replacing(folder.with_suffix(".json")) as file:
        file.write(copy.listing.model_dump_json(indent=2).encode())


def kept(home: Path, needs: Collection[Need] | None = None) -> Iterator[Copy]:
    """The intact copies, oldest first: all of them, or those that meet any of these needs."""
    for listing in sorted((home / "plugins").glob("*.json"), key=lambda f: f.lstat().st_mtime_ns):
        if copy := _read(listing.with_suffix(""), needs):
            yield copy


def meeting(home: Path, needs: Collection[Need]) -> list[Copy]:
    """Few copies that meet as many of these needs as can be. The user's own go first."""
    lacking, chosen, on_offer = set(needs), [], list(kept(home, needs))
    while on_offer := [each for each in on_offer if lacking.intersection(each.listing.provides)]:
        best = min(
            on_offer,
            key=lambda c: (bool(c.listing.source), len(lacking.difference(c.listing.provides))),
        )
        chosen.append(best)
        lacking.difference_update(best.listing.provides)
    return chosen


def one_version_each(copies: Iterable[Copy]) -> list[list[Copy]]:
    """Sets that can each be loaded together, since no name is defined twice in one."""
    pool = [(copy, {key for key, _ in copy.listing.provides}) for copy in copies]
    sets: list[list[Copy]] = []
    for first in pool:
        if not any(first[0] in each for each in sets):
            taken: set[str] = set()
            sets.append([])
            for copy, names in (first, *pool):
                if taken.isdisjoint(names):
                    taken |= names
                    sets[-1].append(copy)
    return sets


def flags(home: Path, copies: Iterable[Copy]) -> str:
    return shlex.join(word for each in copies for word in ("--plugin", shown(each.path_in(home))))


def shown(path: Path) -> str:
    """From the current folder, if it is below that."""
    is_below = path.is_relative_to(Path.cwd())
    return str(path.relative_to(Path.cwd())) if is_below else str(path)


def offer(home: Path, needs: Collection[Need]) -> str:
    """For the end of a message about plugins that are lacking. Empty if the home has none."""
    if not (copies := meeting(home, needs)):
        return ""
    is_foreign = any(each.listing.source for each in copies)
    warning = ". It came with an import, so read it first" * is_foreign
    return f" The home has a copy{warning}: {flags(home, one_version_each(copies)[0])}"


def _read(folder: Path, needs: Collection[Need] | None = None) -> Copy | None:
    """None if it meets none of the needs, or is not as it was saved."""
    with suppress(OSError, ValueError):
        listing = Listing.model_validate_json(folder.with_suffix(".json").read_bytes())
        if needs is None or any(each in needs for each in listing.provides):
            files = [folder / name for name in listing.files]
            if all(f.is_file() and f.resolve().is_relative_to(folder.resolve()) for f in files):
                copy = Copy(listing, tuple(each.read_bytes() for each in files))
                return copy if copy.name == folder.name else None
    return None


def _of_loaded(origin: str) -> Copy | None:
    """None for an installed plugin, and for one that was edited after it was loaded."""
    stamps = loading.files_of(origin)
    if not stamps or any(loading.stamp(file) != then for file, then in stamps.items()):
        return None
    folder, room = next(iter(stamps)).parent, MAX_SOURCE_BYTES
    inside, left_out = {}, []
    for file, (size, _) in stamps.items():
        if file.is_relative_to(folder) and size <= room:
            inside[file.relative_to(folder).as_posix()] = file
            room -= size
        else:
            left_out.append(file.name)
    listing = Listing(
        files=list(inside),
        executable=[name for name, file in inside.items() if os.access(file, os.X_OK)],
        provides=sorted(
            e for e in loading.available().items() if loading.origin_of(e[0]) == origin
        ),
        left_out=left_out,
    )
    return Copy(listing, tuple(file.read_bytes() for file in inside.values()))
