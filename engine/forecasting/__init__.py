"""Forecasts of weekly totals, and how well they did."""
