"""What each panel shows, as plain data and without its widgets, for the bulletin."""
