import pytest

from feasilab.problems import InputError
from feasilab.service.text_files import read_text

TEXT = "a = 1\n# Träger\n"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(saved, encoding, ending):
    assert read_text(saved(TEXT.replace("\n", ending).encode(encoding))) == TEXT


def test_a_guessed_code_page_is_announced_with_its_line(saved, caplog):
    read_text(saved(TEXT.encode("cp1252")))
    assert "line 2: byte 0xE4 is not UTF-8" in caplog.text


def test_a_declared_code_page_is_used(saved):
    text = "# coding: cp1253\nσ = 1\n"
    assert read_text(saved(text.encode("cp1253"))) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("σ\n\n".encode() + b"\xe4", "line 3: byte 0xE4 is not valid utf-8"),
        (b"PK\x03\x04\x00\x00\xff", "not a text file"),
        (b"x" * 1_000_001, "larger than the limit"),
    ],
    ids=["mixed", "binary", "huge"],
)
def test_unreadable_content_is_refused_with_the_cause(saved, data, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(data))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: No such file"):
        read_text(tmp_path / "absent.toml")
