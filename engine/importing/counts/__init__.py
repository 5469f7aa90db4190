"""From a recognised table to a `Grid` of new counts, and from grids to a `Dataset`."""
