"""ARIMA on the transmission rate β(t) (the Guatemala thesis)."""
