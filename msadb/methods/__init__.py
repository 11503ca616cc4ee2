"""The alignment methods. `base` says what a method is, and `registry` lists them."""
