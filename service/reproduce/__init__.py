"""Runs a publication's experiments, and judges our results against its tables."""
