"""Engines propose points. Each one here is found by its name."""
