"""The regions' results against the user's own figures."""
