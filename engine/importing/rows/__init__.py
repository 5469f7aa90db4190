"""Which rows of a `Table` count, and what the others say about them."""
