"""Fits the SIR and SIRD models to one wave."""
