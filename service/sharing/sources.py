"""A study that is to be packed or merged, and how one is read from a database."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from feasilab.problems.errors import FeasilabError
from feasilab.service.plugins import copies
from feasilab.service.plugins.copies import Copy
from feasilab.service.plugins.own_code import Need
from feasilab.service.sharing import checks
from feasilab.service.store import past_sets, shared_rows
from feasilab.service.store.database import Database, Unavailable
from feasilab.service.store.merging import Arriving, Inconsistent
from feasilab.service.store.shared_rows import Batch
from feasilab.service.words import counted, listing


class Source(Protocol):
    @property
    def study(self) -> str: ...

    def left_behind(self) -> Mapping[str, int]:
        """How many runs had no result, by their status."""

    def rows(self, table: str) -> Iterator[Batch]:
        """Checked rows of one of `shared_rows.COLUMNS`."""

    def past(self, digest: str) -> bytes | None: ...

    def plugins(self, needs: Collection[Need]) -> list[Copy]: ...


@dataclass(frozen=True)
class StoredStudy:
    study: str
    database: Database
    connection: Any
    home: Path | None
    queries: ExitStack
    """Ends those that an error has left half read. It must close before the connection does."""

    def left_behind(self) -> Mapping[str, int]:
        return shared_rows.left_behind(self.connection, self.study)

    def rows(self, table: str) -> Iterator[Batch]:
        batches = shared_rows.rows(self.connection, self.study, table)
        self.queries.callback(batches.close)
        try:
            # The reader may be inside a transaction on another database, which is not at fault.
            with self.database.plain_errors():
                for batch in batches:
                    yield checks.from_database(table, batch)
        except checks.BadRow as error:
            raise Inconsistent(
                f"its {table} has a bad row of id {batch[error.index][0]}: {error}"
            ) from None
        except Unavailable as error:  # waiting would not bring this transaction back
            raise FeasilabError(str(error)) from None

    def past(self, digest: str) -> bytes | None:
        return past_sets.of_study(self.connection, self.study, digest)

    def plugins(self, needs: Collection[Need]) -> list[Copy]:
        return copies.meeting(self.home, needs) if self.home else []


def unfinished(counts: Mapping[str, int]) -> str:
    """Such as "3 runs with no result (2 failed and 1 queued)"."""
    each = listing(f"{count:,} {status}" for status, count in counts.items())
    return f"{counted(sum(counts.values()))} with no result ({each})"


def needs_of(groups: Iterable[Arriving]) -> set[Need]:
    """The plugins that made these groups' runs. No code of ours made a campaign or an import."""
    specs = (each.group.spec for each in groups)
    return {e for spec in specs if spec.engine and not spec.is_campaign for e in spec.needs.items()}


def lacking_code(needs: set[Need], plugins: Iterable[Copy]) -> set[Need]:
    return needs.difference(*(each.listing.provides for each in plugins))
