"""Alembic revisions. Each carries its own DDL, so that it never changes with the models."""
