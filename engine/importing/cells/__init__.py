"""Dates, weeks and numbers as people write them."""
