"""Which column of a `Table` is what. `recognising.recognise` gives the `Layout`."""
