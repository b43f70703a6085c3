"""Handlers decide what "better" means under constraints. Each one here is found by its name."""
