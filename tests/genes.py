"""Small coding genes and an RNA family, under the headers that databases give."""

import numpy as np

HEADERS = [
    "NM_000518.5 Homo sapiens hemoglobin subunit beta (HBB), mRNA",
    "lcl|NC_000011.10_cds_NP_000509.1_" + "long_" * 16 + "1 [gene=HBB]",
    "lcl|NC_000011.10_cds_NP_000509.1_" + "long_" * 16 + "2 [gene=HBB]",
    "sp|P68871|HBB_HUMAN Hemoglobin subunit beta OS=Homo sapiens OX=9606",
    "hCoV-19/Côte d'Ivoire/IPCI-17/2021|EPI_ISL_1234567|2021-03-04",
    "hCoV-19/Côte d'Ivoire/IPCI-18/2021|EPI_ISL_1234568|2021-03-04",
    "Müller's_frog (São Tomé); 3:1",
    "Mus musculus",
    "Mus spretus",
    "3",
]
HAIRPIN = """# STOCKHOLM 1.0
#=GF ID   hairpin
#=GF GA   20.0
#=GF SQ   4
r1  GGCAUCGAGUUCGCUCGAUGCCAAUA
r2  GGCACCGAGUUCGCUCGGUGCCAAUA
r3  GCCAUCGAG-UCGCUCGAUGGCAAUA
r4  -GUAUCGAGUUUGCUCGAUACCAAUA
#=GC SS_cons <<<<<<<<<....>>>>>>>>>....
#=GC RF      xxxxxxxxxxxxxxxxxxxxxxxxxx
//
"""
_FOURFOLD = ["GC", "CG", "GG", "CT", "CC", "TC", "AC", "GT"]


def coding_rows(seed, count=6, codons=40):
    """Aligned rows that vary mostly at third positions, lack a codon each, and end in a stop."""
    random = np.random.default_rng(seed)
    ancestor, rows = random.choice(_FOURFOLD, codons), []
    for _ in range(count):
        starts = np.where(random.random(codons) < 0.05, random.choice(_FOURFOLD, codons), ancestor)
        row = [start + random.choice(list("ACGT"), p=[0.1, 0.7, 0.1, 0.1]) for start in starts]
        row[random.integers(12, codons - 4)] = "---"
        rows.append("".join(["ATG", *row, "TAA"]))
    return rows


def save_fasta(path, names, rows):
    path.write_text("".join(f">{n}\n{row}\n" for n, row in zip(names, rows, strict=True)), "utf-8")
