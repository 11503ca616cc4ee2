"""The compiled parts of building trees."""
