"""Progressive alignment as in ClustalW (Thompson, Higgins and Gibson 1994), and its plain form."""

from msadb.methods.progressive.method import METHOD

__all__ = ["METHOD"]
