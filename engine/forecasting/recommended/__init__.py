"""The recommended forecast: a regression of growth, pooled over regions."""
