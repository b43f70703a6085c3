"""Which of the things that a program prints is an output's value."""

import pytest

from feasilab.problems.commands.assignments import Assignments
from feasilab.problems.commands.patterns import Pattern, Patterns


def scanned(scanner, text, encoding="utf-8", piece=1 << 16):
    data = text.encode(encoding)
    for start in range(0, len(data), piece):
        scanner.feed(data[start : start + piece])
    return scanner.close()


def read(text, *how):
    found = scanned(Assignments(["gain", "pm"]), text, *how)
    return {name: each if isinstance(each, str) else each.number for name, each in found.items()}


def by_pattern(pattern, text):
    found = scanned(Patterns({"y": Pattern(pattern)}), text)["y"]
    return found if isinstance(found, str) else found.number


@pytest.mark.parametrize(
    ("text", "gain"),
    [
        ("gain=3", 3),
        ("  gain   =  -8.33e+01 at=  1.0e3\r\n", -83.3),
        (" GAIN =  0.125D+03", 125),
        ("gain = −2", -2),
        ("step 1\rgain = 1\rgain = 2\rdone", 2),
        ("\x1b[32mgain\x1b[0m = 4", 4),
        ("result: pm = 1, gain = 2;", 2),
        (" &OUT PM=1.0 ,GAIN=2.5 , /", 2.5),
        ("gain = 1\nloop gain = 2\nmax_gain = 3\ngain2 = 4\nx.gain = 5", 1),
        ("gain = 1\nloop gain = unstable\nif gain == 0 then stop\nthe gain is fine", 1),
        ("gain = diverged\nstep 2: gain = diverged\ngain = 2", 2),
        ("3 passed, 0 failed, error=0.1 gain=6", 6),
        ("gain = 4\n meas tran pm when v(out)=0.9 gain=1 failed!", 4),
        ('log {unbalanced\n{"gain": 7, "history": {"gain": 8}}\nbye', 7),
        ('{\n  "old": {"gain": 8},\n  "gain": 1e-3\n}\n', 1e-3),
        ('INFO result: {"gain": [2]}', 2),
        ('{"gain": "12.5 dB"}', 12.5),
    ],
)
def test_the_last_value_of_the_name_itself_counts(text, gain):
    assert read(text)["gain"] == gain


@pytest.mark.parametrize(
    ("later", "found"),
    [
        *((f"gain = {each}", each) for each in ("nan", "-nan(ind)", "********", "-1.#IND00")),
        *((f"gain = {each}", each) for each in ("information follows", "N/A", "-", "<0.1", "1, 2")),
        ("gain =\n5", "no value"),
        ("step 9: gain = diverged", "diverged"),
        (" meas tran gain trig v(out) val=0.1 failed!", "failed!"),
        ('{"gain": nan}', "nan"),
        ('{\n  "pm": inf,\n  "gain": 2\n}', "not valid JSON"),
        ('{"gain": 1.', "not valid JSON"),
        ('{"gain": null}', "null"),
        ('{"gain": true}', "true or false"),
        ('{"gain": [1, 2]}', "[1, 2]"),
    ],
)
def test_what_is_no_number_does_not_leave_an_earlier_one_standing(later, found):
    assert found in read(f"gain = 1\n{later}")["gain"]


@pytest.mark.parametrize(
    "text",
    [
        ".param gain=3",
        "Circuit: an amplifier with gain=3",
        " meas tran pm trig v(out) gain=1 failed!",
        "Error: no convergence with gain=3",
    ],
)
def test_an_echo_of_the_input_is_no_result(text):
    assert isinstance(read(text)["gain"], str)


@pytest.mark.parametrize(
    ("pattern", "text", "number"),
    [
        ("total mass", "total mass: 7 kg\nThe total mass is within limits\ntotal masses: 2", 7),
        ("drag", "drag 0.5 0.7\nwriting drag to a file\ndrag_area = big", 0.5),
        ("DRAG", "DRAG\n   0.25  0.5\n", 0.25),
        ("ans", "ans =\n\n   0.25\n", 0.25),
        ("(?i)drag.*?", "DRAG of the wing is 12.5", 12.5),
        ("node 9", "node 9: 1.5, 2.5, 3.5", 1.5),
        (r"drag = ([-\d.]+)", "drag = 2.0000-3\npeak drag = unknown", 0.002),
        (r"drag = ([-\d.]+) N", "drag = 3 N\ndrag = 7 counts", 3),
        (r"^9,([^,]+)", "9,12,5\n", 12),
        (r"^(\d+),", "1,5\n", 1),
        (r"cells (\d+)x", "cells 40x20", 40),
        (r"node +(\d+)", "node 9 123.456\nwrote the node list", 9),
        (r"sag = -([\d.]+)", "sag = -1.5", 1.5),
        (r"run-(\d+)", "run-3", 3),
        (r"^.{8}(.{8})", "1.2345-12.3456+23.4567-3", 234.56),
        (r"(\S+) +total", "1 part\n3.5 total\n2 parts", 3.5),
        (r"(lift|drag) (?P<number>\S+)", "drag 4", 4),
    ],
)
def test_a_pattern_finds_its_value(pattern, text, number):
    assert by_pattern(pattern, text) == number


@pytest.mark.parametrize(
    ("pattern", "text", "found"),
    [
        ("drag", "drag = 0.0\ndrag = diverged", "diverged"),
        ("drag", "drag 0.0\ndrag diverged", "diverged"),
        ("drag =", "step 1: drag = 0.0\nstep 2: drag =", "no value"),
        ("drag", "drag = 0.0\ndrag =\n5", "no value"),
        ("drag", "drag =\n5 iterations", "no value"),
        ("drag", "drag = 1 234,5", "1 234,5"),
        (r"drag = (\S+)", "drag = 0.0\ndrag =\n", "no value"),
        (r"drag\s*=\s*(\S+)", "drag = 0.0\ndrag =\n5 iterations", "no value"),
        (r"drag = ([-+.\deE]+) N", "drag = 0.0 N\ndrag = diverged", "diverged"),
        (r"drag +([\d.]+)", "drag 0.0\ndrag nan", "nan"),
        (r"drag = ([\d.]+)", "drag = 0.0\ndrag = -1.5", "-1.5"),
        (r"drag = ([\d.]+)", "drag = 1.5e-3", "1.5e-3"),
        (r"drag = ([\d.]+).*", "drag = 2.0000-3", "2.0000-3"),
        (r"drag = ([\d.]+)", "drag = 12,5", "12,5"),
        (r"drag = ([\d.]+)", "drag = 10k", "10k"),
        (r"drag = ([\d.]+).*", "drag = 10k", "10k"),
        (r"drag = (\S+)", "drag = 1.5 E+03", "1.5 E+03"),
        (r"drag = (\S+)", "drag = 1 234,5", "1 234,5"),
        (r"drag = (\S+)", "drag = 12 345.6", "12 345.6"),
        (r"drag.*?([\d.]+)", "drag = -1.5", "-1.5"),
        (r"drag.*(\d\.\d+)", "drag = 12.5", "12.5"),
        ("drag.*", "drag = 1.5e-03", "1.5e-03"),
    ],
)
def test_a_pattern_takes_no_stale_value_and_no_part_of_one(pattern, text, found):
    assert found in str(by_pattern(pattern, text)) and isinstance(by_pattern(pattern, text), str)


@pytest.mark.parametrize("piece", [1, 1 << 16])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_encoding(encoding, piece):
    text = "gain = 1.5 µs\r\nRésumé\r\npm = 60°\r\n"
    found = scanned(Assignments(["gain", "pm"]), text, encoding, piece)
    assert (found["gain"][:2], found["pm"][:2]) == ((1.5, "µs"), (60, "°"))


@pytest.mark.parametrize("filler", ["x" * 63 + "\n", "x" * 64])
@pytest.mark.parametrize("offset", [-12, -9, 0])
def test_a_number_is_whole_wherever_a_block_ends(filler, offset):
    flood = filler * 2**14
    text = f"{flood[: len(flood) + offset - 1]}\ngain = 123456.5\n{flood * 2}\npm = 2"
    assert read(text) == {"gain": 123456.5, "pm": 2}
    assert by_pattern(r"gain = (\S+)", text) == by_pattern("gain", text) == 123456.5
