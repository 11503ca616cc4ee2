"""Example data that installs with the package."""

from pathlib import Path


def globins() -> Path:
    """45 vertebrate globins from Swiss-Prot, as chosen for HMMER's tutorial by Sean Eddy."""
    return Path(__file__).with_name("globins.fa")
