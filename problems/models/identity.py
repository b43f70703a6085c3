"""A model's identity: all that decides what it gives at a point, as parts with names."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from feasilab.problems.fingerprints import digest
from feasilab.problems.variables.box import Box

KIND = "the kind of model"


@dataclass(frozen=True)
class Identity:
    """It holds only names and digests, so it may be stored where a command or code may not."""

    parts: Mapping[str, str]
    """A digest under each name, such as `the template "beam.inp"`."""
    cases: Mapping[str, str] = field(default_factory=dict)
    """Parts that hold for one choice of a text, such as `the term "E" where metal is "steel"`.

    Only those that two identities share are compared, since a choice may come or go as a bound may.
    """
    leniencies: tuple[str, ...] = ()
    """What it lets pass as a good call, such as `exit code 1`. A later model may let more pass."""

    @classmethod
    def of(cls, kind: str, parts: Mapping[str, Any]) -> "Identity":
        """From anything that JSON can hold, under each part's name."""
        return cls({name: digest(value) for name, value in {KIND: kind, **parts}.items()})

    def __or__(self, other: "Identity") -> "Identity":
        return Identity(
            {**self.parts, **other.parts},
            {**self.cases, **other.cases},
            (*self.leniencies, *other.leniencies),
        )

    @property
    def digest(self) -> str:
        """Of the parts. Where it is the same, `changes_since` has the last word."""
        return digest(sorted(self.parts.items()))

    def changes_since(self, past: "Identity") -> list[str]:
        """Why the evaluations of `past` are not of this model. Empty if they are."""
        if past.parts[KIND] != self.parts[KIND]:
            return [f"{KIND} changed"]
        found = digest_changes(past.parts, self.parts)
        found += [
            f"{name} changed"
            for name, own in self.cases.items()
            if past.cases.get(name, own) != own
        ]
        return found + [
            f"{each} is no longer accepted"
            for each in past.leniencies
            if each not in self.leniencies
        ]

    def dumps(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def loads(cls, text: str) -> "Identity":
        stored = json.loads(text)
        return cls(stored["parts"], stored["cases"], tuple(stored["leniencies"]))


def digest_changes(was: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """Phrases such as `the command changed`, given a digest under each name."""
    return [
        f"{name} {'was added' if name not in was else 'changed' if name in now else 'was removed'}"
        for name in {**was, **now}
        if was.get(name) != now.get(name)
    ]


def named_parts(box: Box, outputs: Iterable[str] = ()) -> dict[str, Any]:
    """The parts of a model that takes its variables, and gives its outputs, by name."""
    variables = {f'the variable "{name}"': j in box.texts for j, name in enumerate(box.variables)}
    return variables | {f'the output "{name}"': None for name in outputs}
