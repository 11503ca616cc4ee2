"""Reading and writing files.

`read` and `write` hold the tables of sequence and alignment formats, whose code is in `readers`
and `writers`. `sniff` tells an input's format from its content.
"""
