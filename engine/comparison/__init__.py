"""Several regions at once."""
