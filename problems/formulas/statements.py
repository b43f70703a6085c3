"""A problem's formulas as people read them: what each constraint limits, to what, in which unit."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple

from feasilab.problems.arrays import Vector
from feasilab.problems.evaluators.base import Evaluator
from feasilab.problems.formulas.definition import KEYS, build
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.formulas.parser import plain_name, tokens
from feasilab.problems.variables.box import Box

_TURNED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<", "==": "=="}
_KEEP_UNITS = {"+", "-", "(", ")", ",", "abs", "min", "max", ""}


class Statement(NamedTuple):
    """`quantity` `sign` `limit`, at one point. The side that is a number is the limit."""

    rule: str
    quantity: str
    sign: str
    limit_text: str
    reached: float
    limit: float
    is_turned: bool
    """Whether the limit was written on the left."""


def statements(table: Mapping[str, Any], outputs: Sequence[str], inputs: Vector) -> list[Statement]:
    """In the order of the problem's constraints, given a stored table, a point and its outputs."""
    links = [link for rule in table.get("subject_to", ()) for link in _links(rule["rule"])]
    links.sort(key=lambda link: link[1] == "==")
    taken = {*table.get("let", {}), *outputs, *(each["name"] for each in table["variables"])}
    fresh = (name for k in count() if (name := f"side_{k}") not in taken)
    names = {text: next(fresh) for link in links for text in link[::2]}
    found: list[Mathematics] = []

    def around(mathematics: Mathematics, _: Box) -> Evaluator:
        found.append(mathematics)
        return mathematics.evaluator

    terms = table.get("let", {}) | {name: text for text, name in names.items()}
    formulas = {key: table[key] for key in KEYS if key in table}
    build("problem", formulas | {"let": terms, "subject_to": []}, outputs, around)
    values, varying = found[0].terms(inputs, constants=True), found[0].terms(inputs)
    rows = []
    for left, sign, right in links:
        rule, is_turned = f"{left} {sign} {right}", names[left] not in varying
        if is_turned:
            left, sign, right = right, _TURNED[sign], left
        rows.append(
            Statement(rule, left, sign, right, values[names[left]], values[names[right]], is_turned)
        )
    return rows


def unit_of(text: Any, units: Mapping[str, str], terms: Mapping[str, Any]) -> str | None:
    """That of a name, or of a sum of names that share one. `terms` are those of `let`."""
    if not isinstance(text, str):
        return None
    own, named = ({plain_name(key): each[key] for key in each} for each in (units, terms))
    known: dict[str, str | None] = dict(own)

    def of(formula: Any, depth: int) -> str | None:
        words = list(tokens(formula)) if isinstance(formula, str) and depth < 50 else []
        found = set()
        for word in words:
            if word.kind == "name" and word.text in named and word.text not in known:
                known[word.text] = of(named[word.text], depth + 1)
            if word.kind != "number" and (word.text in known or word.text not in _KEEP_UNITS):
                found.add(known.get(word.text))
        return found.pop() if len(found) == 1 else None

    return of(text, 0)


def _links(rule: str) -> Iterator[tuple[str, str, str]]:
    """Each comparison of a chain such as 1 <= x <= 4. Those inside an if(...) are none."""
    sides, signs, start, depth = [], [], 0, 0
    for word, following in pairwise(tokens(rule)):
        depth += (word.text == "(") - (word.text == ")")
        if depth == 0 and word.kind == "sign" and word.text in _TURNED:
            sides.append(rule[start : word.start])
            signs.append(word.text)
            start = following.start
    texts = [" ".join(each.split()) for each in (*sides, rule[start:])]
    return zip(texts, signs, texts[1:], strict=False)
