"""A printed value is read whole or refused, and never as another number."""

import math
import random
from decimal import Decimal

import pytest

from feasilab.problems.commands.assignments import Assignments
from feasilab.problems.commands.patterns import Pattern, Patterns
from feasilab.problems.commands.values import Value, read_value

PATTERNS = {"label": "y =", "word": r"y = *(\S+)", "digits": r"y = *([-+.\d]+)"}
COMPILED = {name: Pattern(each) for name, each in PATTERNS.items()}


def readings(data):
    """By name, and then by each kind of pattern."""
    scanners = Assignments(["y"]), Patterns(COMPILED)
    for each in scanners:
        each.feed(data)
    return scanners[0].close() | scanners[1].close()


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("0.15-102", 0.15e-102, ""),
        ("1.5+100", 1.5e100, ""),
        ("-.7+1", -7, ""),
        ("+.5.", 0.5, ""),
        ("0x1.8p3", 12, ""),
        ("1.0E+00-2.0E+00", 1, ""),
        ("1.5 2.5 3.5", 1.5, ""),
        ("1.5 -2.5", 1.5, ""),
        ("1.5, 12 iterations", 1.5, ""),
        ("1.5 after 12 steps", 1.5, ""),
        ("1.5 in 12 steps", 1.5, ""),
        ("1.5 converged", 1.5, ""),
        ("1.5 (ok)", 1.5, ""),
        ("1.5 to= 2", 1.5, ""),
        ("1.5...", 1.5, ""),
        ("1.5</b>", 1.5, ""),
        ('1.5"', 1.5, ""),
        ("1.5 +/- 0.1 mm", 1.5, "mm"),
        ("1.234(5)s", 1.234, "s"),
        ("5. dB", 5, "dB"),
        ("12.5dB", 12.5, "dB"),
        ("212 MPa at node 4", 212, "MPa"),
        ("300 K", 300, "K"),
        ("12N", 12, "N"),
        ("1.5eV", 1.5, "eV"),
        ("2.2uF", 2.2, "uF"),
        ("4 kOhm", 4, "kOhm"),
        ("9.8m/s^2", 9.8, "m/s^2"),
        ("2 N mm", 2, "N mm"),
        ("2 lbf-ft", 2, "lbf-ft"),
        ("7.8 g cm^-3", 7.8, "g cm^-3"),
        ("3mm2", 3, "mm2"),
        ("50%", 50, "%"),
        ("2 [kN]", 2, "kN"),
        ("2 in", 2, "in"),
        ("90 seconds.", 90, "seconds"),
    ],
)
def test_a_value_and_its_unit(text, number, unit):
    assert read_value(text, alone=True)[:2] == (number, unit)


@pytest.mark.parametrize(
    "text",
    [
        *("12,5", "1,250.5", "1.250,5", "1.2.3", "1_000", "1 234", "1\u202f234", "0.123 456"),
        *("10k", "2.2Meg", "4.7µ", "4k7", "0x1F", "1.5 D-3", "1.0e", "1.0D+", "1.23456+ 3"),
        *("1.5 x 10^3", "1.5*10**3", "1.5·10³", "1.5*^3", "10^3", "10³", "1 / 3", "1 1/2", "1½"),
        *("1.5+2j", "1.5+2.0j", "1.5 - 2i", "1.5 + j2", "2j", "1e0-2.0e+00j", "(1,2)", "1∠30"),
        *("1:30", "1m30.5s", "1 h 30 min", "5'11\"", "12°30'", "2024-01-02", "1.5-2.5", "1.5-"),
        *("1.5 E +03", "1.5 -03", "1.5 10^3", "1.5\\times10^3", "2 * pi", "1 + -2i", "1.5 – 2.5"),
        *("1.5&3", "1.5#INF", "1.$"),
        *("2*pi", "3 + 4", "1.5(3)e-3", "1.5 ± 0.1 e-3", "0x1p99999", "9" * 3000),
    ],
    ids=lambda text: text[:12],
)
def test_a_value_that_goes_on_is_refused_with_its_text(text):
    assert text[:8].replace("\u202f", " ") in read_value(text)


def in_c(rng, x):
    if rng.random() < 0.1:
        return x.hex(), x
    text = f"%{rng.choice(['', '+', '#', '012'])}.{rng.randrange(18)}{rng.choice('eEfgG')}" % x
    return text, float(text)


def in_fortran(rng, x):
    """Ew.d and Dw.d, which drop the letter before an exponent of three digits."""
    mantissa, exponent = f"{abs(x):.{rng.randrange(1, 16)}e}".split("e")
    digits, power, sign = mantissa.replace(".", ""), int(exponent) + 1, "-" * (x < 0)
    letter = rng.choice("ED") * (abs(power) < 100)
    text = f"{sign}{rng.choice(['0', ''])}.{digits}{letter}{power:+03d}"
    return text, float(f"{sign}.{digits}e{power}")


def in_nastran(rng, x):
    mantissa, exponent = f"{x:#.{rng.randrange(7)}e}".split("e")
    return f"{mantissa}{int(exponent):+d}", float(f"{mantissa}e{exponent}")


def in_spice(rng, _):
    scales = {"T": 12, "G": 9, "Meg": 6, "MEG": 6, "k": 3, "K": 3, "m": -3, "u": -6, "µ": -6}
    suffix, power = rng.choice([*scales.items(), ("n", -9), ("p", -12), ("f", -15), ("a", -18)])
    mantissa = f"{rng.uniform(-999, 999):.{rng.randrange(5)}f}"
    return mantissa + suffix, float(Decimal(mantissa).scaleb(power))


def in_a_locale(rng, _):
    text = f"{rng.uniform(1e3, 1e8):,.{rng.randrange(1, 4)}f}"
    marks = rng.choice([",.", ".,", " ,", "'.", "\xa0,", "\u202f,", "_."])
    return text.translate(str.maketrans(",.", marks)), float(text.replace(",", ""))


def as_complex(rng, x):
    return rng.choice(["{:e},{:e}", "{:e}{:+e}j", "{:.3f} + {:.3f}i"]).format(x, abs(x) / 3), None


@pytest.mark.parametrize(
    "printed", [in_c, in_fortran, in_nastran, in_spice, in_a_locale, as_complex]
)
def test_what_programs_print_is_read_exactly_or_refused(printed):
    rng = random.Random(22)
    for _ in range(600):
        x = rng.uniform(-10, 10) * 10.0 ** rng.choice(
            [0, rng.randint(-9, 9), rng.randint(-300, 300)]
        )
        text, number = printed(rng, x)
        ending = rng.choice(["", "\n", "\r\n", " \n", " at= 1e3\n", "; z = 2"])
        found = readings(f"y = 7\ny = {text}{ending}".encode())
        for way, each in found.items():
            assert isinstance(each, str) or each.number == number, (way, text, each)
        if printed in (in_c, in_fortran, in_nastran):
            assert isinstance(found["y"], Value) and isinstance(found["label"], Value), text


def test_any_bytes_give_a_finite_number_or_a_short_reason():
    rng = random.Random(22)
    words = [
        *"0123456789.,+-eEdDxp*/#(){}[]\":='^ \n\r\0µ×−²٣∞",
        "y = ",
        '{"y": ',
        "inf",
        "0x",
        "1.",
    ]
    pieces = [*(each.encode() for each in words), b"\xff", b"\xfe", b"\x1b[", b"9" * 400]
    numbers = 0
    for _ in range(4000):
        data = rng.choice([b"y = ", b"y = 1", b""]) + b"".join(
            rng.choices(pieces, k=rng.randrange(9))
        )
        for each in readings(data).values():
            if isinstance(each, Value):
                assert math.isfinite(each.number), data
                numbers += 1
            else:
                assert each.isprintable() and len(each) < 250, data
    assert numbers > 500
