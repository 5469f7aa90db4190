"""What a fall in transmission or a vaccination campaign would change in one wave."""
