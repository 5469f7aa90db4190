"""Bringing an open dataset up to date from new files. `engine.loading` is the way in."""
