"""Versions of problems and methods: their digests, their labels, and what differs between two."""
