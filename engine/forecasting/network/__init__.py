"""An ensemble of neural networks on the transmission rate β(t) (the Guatemala thesis)."""
