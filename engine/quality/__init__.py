"""Finding faults in the counts, and the repairs that the user may choose."""
