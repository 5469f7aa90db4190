"""Kalman filtering of one series of counts."""
