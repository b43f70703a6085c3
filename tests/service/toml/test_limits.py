"""Text on which reading would take minutes is refused before it is parsed."""

import pytest

from feasilab.problems import InputError
from feasilab.service.toml.text import read_toml

PARTS = 30_000


@pytest.fixture
def read(tmp_path):
    def read(text):
        (file := tmp_path / "s.toml").write_text(text)
        return read_toml(file)

    return read


@pytest.mark.parametrize("part", ["a.", "1 . ", '"a=b".', "'#'.", "σ.", "“a”."])
@pytest.mark.parametrize("form", ["{}z = 1", "[{}z]", "[[{}z]]", "t = {{ {}z = 1 }}"])
def test_a_key_of_very_many_parts_is_refused_wherever_it_stands(read, part, form):
    parts = PARTS if part == "a." else 100
    with pytest.raises(InputError, match=r"s\.toml, line 3: a dotted key has more than 32 parts"):
        read('text = """\n"""\n' + form.format(part * parts))


def test_dots_in_values_and_comments_are_no_key(read):
    dots, numbers = "a." * 100, ", ".join(["1.5"] * 100)
    found = read(f"# {dots}\n'{dots}' = \"{dots}\"\n{'b.' * 31}b = [{numbers}]")
    assert found.data[dots] == dots and found.lines[".b" * 32 + "[99]"] == 3


@pytest.mark.parametrize(
    "text", [f"{'k' * 2000} = [1, 2]", f"a = {'{ long_name = ' * 120}[1]{'}' * 120}"]
)
def test_so_is_a_long_path_that_every_item_under_it_would_repeat(read, text):
    with pytest.raises(InputError, match="line 1: a key is too long or nested too deeply"):
        read(text)


@pytest.mark.parametrize("piece", [r"\"", r'\"""'])
def test_a_string_with_many_escapes_that_is_never_closed(read, piece):
    with pytest.raises(InputError, match="line 1: unterminated string"):
        read(f"a = {piece[1:]}{piece * 100_000}")
