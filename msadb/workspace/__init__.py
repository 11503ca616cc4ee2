"""What a program can do with msadb, on a local store or through a server.

`interface.Workspace` is the public class. Each of its methods reads its arguments (`inputs`) and
passes one function of `operations` to a backend, which calls it here (`local`) or on a server
(`http`). `storeless`, `evaluation` and `export` hold the functions that need no store.
"""
