"""From a file of any format to a `Table`. `reading.read_table` is the way in."""
