"""Reading what a program passes in (paths, mappings, Biopython records) into plain values."""
