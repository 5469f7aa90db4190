"""The effective reproduction number: its estimators, and the trend that follows from it."""
