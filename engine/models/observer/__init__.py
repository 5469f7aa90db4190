"""The SIR model with three delays, and its Luenberger observer."""
