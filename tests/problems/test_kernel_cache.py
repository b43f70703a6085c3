import subprocess
import sys
from collections import namedtuple
from enum import Enum
from types import FunctionType, ModuleType

import numba
import pytest

from feasilab.problems.fingerprints import digest, outline
from feasilab.problems.kernel_cache import source_digest

CALLEE = "from feasilab.problems.jit import jit\nK = {}\n@jit\ndef inner(x):\n    return K * x\n"
CALLER = """
from callee import inner
from feasilab.problems.jit import jit

@jit
def outer(x):
    return inner(x) + 1
"""
SCRIPT = "from caller import outer; print(outer(10), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def call(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))

    def call():
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    return call


def test_a_constant_in_another_file_is_part_of_the_key(call, tmp_path):
    assert [call(), call()] == [["21", "0"], ["21", "1"]]
    (tmp_path / "callee.py").write_text(CALLEE.format(3))
    assert call() == ["31", "0"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_an_empty_cache_file_is_a_miss_and_is_written_anew(call, tmp_path, ending):
    call()
    (file,) = tmp_path.glob(f"__pycache__/caller*.{ending}")
    file.write_bytes(b"")
    assert [call(), call()] == [["21", "0"], ["21", "1"]]


def reading(value):
    """A function that reads this as a global, as Numba would compile it in."""
    return FunctionType((lambda x: x[VALUE]).__code__, {"VALUE": value})  # noqa: F821


def users_module(k):
    module = ModuleType("users_own")
    exec(f"K = {k}\ndef helper(x):\n    return {k} * x", vars(module))
    return module


def test_slices_that_are_constants_of_the_code_are_part_of_the_key():
    def with_constant(limits):
        """Python 3.14 compiles x[1:3] to this. Earlier ones have two constants, 1 and 3."""
        code = (lambda x: x["limits"]).__code__
        constants = tuple(limits if each == "limits" else each for each in code.co_consts)
        return FunctionType(code.replace(co_consts=constants), {})

    assert with_constant(slice(1, 3))("abcde") == "bc"
    for digest_of in (source_digest, lambda function: digest(outline(function))):
        assert digest_of(lambda x: x[1:3]) != digest_of(lambda x: x[1:4])
        found = [digest_of(with_constant(slice(1, end))) for end in (3, 3, 4)]
        assert found[0] == found[1] != found[2]


@pytest.mark.parametrize(
    "make",
    [
        lambda k: slice(0, k),
        lambda k: (1, range(k)),
        lambda k: {"a": k},
        lambda k: Enum("Mode", {"FAST": k}),
        lambda k: Enum("Mode", {"FAST": k}).FAST,
        lambda k: namedtuple("Pair", ["a", "b"] if k == 1 else ["b", "a"])(3, 4),
        lambda k: numba.float32 if k == 1 else numba.float64,
        lambda k: users_module(k).helper,
    ],
)
def test_so_is_each_kind_of_value_that_a_kernel_reads(make):
    first, again, other = (source_digest(reading(make(k))) for k in (1, 1, 2))
    assert first == again != other


def test_so_is_a_constant_that_is_read_through_its_module():
    code = (lambda x: settings.K * x).__code__  # noqa: F821
    first, other = (FunctionType(code, {"settings": users_module(k)}) for k in (1, 2))
    assert source_digest(first) != source_digest(other)
