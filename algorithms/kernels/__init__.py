"""Compiled building blocks that know only arrays: random numbers, ranks and comparisons."""
