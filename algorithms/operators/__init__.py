"""Compiled steps that engines and handlers share."""
