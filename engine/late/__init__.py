"""Late reports: recognising a file's incomplete end, and correcting it."""
