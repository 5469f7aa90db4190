"""Alerts: the endemic channel for weekly counts, and EARS for daily ones."""
