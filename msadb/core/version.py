"""The program version, which every run records."""

VERSION = "0.2.0"
