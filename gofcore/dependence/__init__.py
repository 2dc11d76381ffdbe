"""Processes, alternatives, and distribution families with their fits."""
