"""`python -m msadb` is the `msadb` command."""

from msadb.cli import program

program()
