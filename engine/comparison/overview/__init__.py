"""One table of the models' results across regions."""
