"""What happens around every method: checks and preparation before it, and the outcome after."""
