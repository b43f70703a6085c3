"""Each benchmark has a full size, and a tiny one at which CI checks that it still works."""

import os
from typing import TypeVar

TINY_VARIABLE = "FEASILAB_BENCH_TINY"
IS_TINY = bool(os.environ.get(TINY_VARIABLE))

Size = TypeVar("Size")


def sized(full: Size, tiny: Size) -> Size:
    return tiny if IS_TINY else full
