"""Helps to test outside programs."""

import os
import shutil

import numpy as np
import psutil
import pytest


def need(name):
    if not shutil.which(name) and not os.environ.get("FEASILAB_TEST_EVERYTHING"):
        pytest.skip(f"needs {name}")


def calls(folder):
    """How often the script of the `program` fixture has run."""
    return len((folder / "calls").read_text().split())


def once(problem, *x):
    (found,) = problem.evaluator.each(np.array([x or [0.5]], float))
    problem.evaluator.tidy(np.array(x or [0.5]), found, False)
    return found


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == "zombie"
    except psutil.NoSuchProcess:
        return True
