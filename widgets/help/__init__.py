"""The user guide of `resources/help`, and the window in which it is read."""
