"""Packs, and merging them or other databases into ours."""
