"""The use cases: one interface, a local and an HTTP implementation."""
