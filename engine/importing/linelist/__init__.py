"""Lists of one row per person, counted as they are read. No row of theirs is kept."""
