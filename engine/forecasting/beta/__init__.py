"""The transmission rate β(t) of the Guatemala thesis, which several methods forecast."""
