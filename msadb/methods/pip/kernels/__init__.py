"""The compiled parts of the method `pip`."""
