"""The curves of a few regions, side by side."""
