"""The compiled parts of the steps that several methods share."""
