"""The real ngspice and CalculiX."""

import math
from pathlib import Path

import pytest

from feasilab.algorithms import solve
from feasilab.problems import EvaluationError
from support.programs import need, once

EXAMPLES = Path(__file__).parents[3] / "examples"
LOW_PASS = """* a resistor and a capacitor
v1 in 0 pulse(0 1 0 1n 1n 1 2) ac 1
r1 in out {{x}}
c1 out 0 1u
.control
tran 1u 1m
meas tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1
ac lin 1 1k 1k
let gain = v(out)
print gain
"""


@pytest.fixture
def low_pass(program, tmp_path):
    def low_pass(output, ending="quit", **table):
        need("ngspice")
        (tmp_path / "rc.cir").write_text(f"{LOW_PASS}{ending}\n.endc\n.end\n")
        own = {"command": ["ngspice", "-b", "rc.cir"], "templates": "rc.cir", "outputs": output}
        return program("", **own, variables={"x": [100, 1e4]}, minimize=output, **table)

    return low_pass


def test_a_measurement_that_failed_in_ngspice_fails_its_point(low_pass):
    assert once(low_pass("rise"), 100).f == pytest.approx(100e-6 * math.log(9), rel=1e-3)
    assert "failed!" in str(once(low_pass("rise"), 1e4).failure)


def test_a_complex_number_of_ngspice_fails_its_point(low_pass):
    assert "2.470452e-02,-1.55223e-01" in str(once(low_pass("gain"), 1000).failure)


def test_ngspice_with_no_quit_needs_the_key_that_the_error_names(low_pass):
    with pytest.raises(EvaluationError, match=r"exit_codes = \[0, 1\]"):
        solve(low_pass("rise", ""), budget=2)
    assert once(low_pass("rise", "", exit_codes=[0, 1]), 100).failure is None


def test_calculix_reads_a_density_of_many_digits_rightly(program, tmp_path):
    need("ccx")
    deck = (EXAMPLES / "cantilever/cantilever.inp").read_text().replace("7850", "{{rho}}")
    (tmp_path / "beam.inp").write_text(deck)
    sizes = {"metal": {"choices": ["steel"]}, "width": [0.03, 0.03]}
    sizes |= {name: [0.1, 0.1] for name in ("root", "middle", "end")}
    problem = program(
        "",
        command=["ccx", "-i", "beam"],
        templates="beam.inp",
        variables={"rho": [1e-9, 1e-8], **sizes},
        outputs={"y": {"file": "beam.dat", "pattern": r"\(RAD/TIME\)\s+1 +\S+ +\S+ +(\S+)"}},
    )
    # The first mode of a cantilever of length 1 has the frequency 3.516 / 2π × √(E b² / 12 ρ).
    theory = 3.516 / (2 * math.pi) * math.sqrt(210e9 * 0.03**2 / 12 / 7.85e-9)
    rho = math.nextafter(7.85e-9, 1)  # its shortest text has 21 characters
    found = once(problem, rho, 0, 0.03, 0.1, 0.1, 0.1)
    assert found.f == pytest.approx(theory, rel=0.05)


@pytest.mark.slow
def test_the_cantilever_agrees_with_beam_theory(lab):
    need("ccx")
    found = lab.evaluate(EXAMPLES / "cantilever/cantilever.toml", trust=True)
    assert -found["outputs"]["sag"] == pytest.approx(
        2000 / (3 * 210e9 * 0.03 * 0.1**3 / 12), rel=0.03
    )


@pytest.mark.slow
def test_the_amplifier_is_sized(lab):
    need("ngspice")
    file = EXAMPLES / "amplifier/amplifier.toml"
    (row,) = lab.run(file=file, trust=True, seeds=1, budget=200, mlflow=False).itertuples()
    outputs = lab.show(1)["point"]["outputs"]
    assert row.feasible_rate == 1 and row.best == outputs["power"] < 0.5
    assert outputs["gain"] >= 80 and outputs["pm"] >= 60
