"""Forecasts made again at past dates, and judged by what happened."""
