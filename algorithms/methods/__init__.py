"""Finds a method by its name, and fills in its settings."""
