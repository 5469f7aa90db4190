"""Compartment models."""
