"""The office's own map: reading it, and pairing its shapes with regions."""
