"""The experiments of the papers whose methods msadb implements.

Each module has `add_options(parser)`, `run(report, options)` and `plot(tables, target)`.
"""
