"""What the user adds to a dataset's regions, populations and groups, and how other lists' names find them."""
