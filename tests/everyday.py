"""Everyday alignments whose right answer is plain to see, and their judge.

A case is the alignment by which its rows were made. A result is right if every two rows that are
compared score at least as well in it as they do there, so any of several equal places for a gap
passes. `python -m tests.everyday COUNT [SEED]` runs many cases of each kind.
"""

import random
import re
import sys
import warnings
from itertools import combinations

import msadb

BASES, AMINO_ACIDS = "ACGT", "AAACDDEEEFGGGHIIKKLLLLMNPPQRRSSSTTVVVWY"
MISMATCH, GAP = 4, 6


class Draw(random.Random):
    letters = BASES

    def residues(self, length):
        return "".join(self.choices(self.letters, k=length))

    def changed(self, row, rate):
        return "".join(
            self.choice(self.letters.replace(letter, ""))
            if letter != "-" and self.random() < rate
            else letter
            for letter in row
        )

    def piece(self, row, length):
        return only(row, self.randint(0, len(row) - length), length)

    def knocked_out(self, row, length):
        return without(row, self.randint(25, len(row) - 25 - length), length)


def without(row, start, length):
    return row[:start] + "-" * length + row[start + length :]


def only(row, start, length):
    return ("-" * start + row[start : start + length]).ljust(len(row), "-")


def inserted(rows, place, insertions):
    """The rows, with new columns for each named row's insertion."""
    for name, text in insertions.items():
        rows = {
            other: row[:place] + (text if other == name else "-" * len(text)) + row[place:]
            for other, row in rows.items()
        }
    return rows


def deletions(draw):
    source = draw.residues(400)
    return {"source": source} | {f"{n}": draw.knocked_out(source, n) for n in (1, 2, 7, 40, 200)}


def edited_alleles(draw):
    """What a nuclease leaves: many overlapping deletions and short insertions at one site."""
    rows = {"source": (source := draw.residues(240))}
    for number in range(40):
        length = draw.randint(1, 25)
        rows[f"deletion{number}"] = without(source, 120 - draw.randint(0, length), length)
    insertions = {f"insertion{n}": draw.residues(draw.randint(1, 8)) for n in range(5)}
    return inserted(rows | dict.fromkeys(insertions, source), 120, insertions)


def insertions(draw):
    """Three of eight strains carry one long insertion, and one has another."""
    source, element = draw.residues(600), draw.residues(draw.choice((30, 300, 1500)))
    rows = {"source": source[:250] + "-" * len(element) + source[250:]}
    for number in range(8):
        middle = element if number < 3 else "-" * len(element)
        start, end = draw.changed(source[:200], 0.01), draw.changed(source[300:], 0.01)
        rows[f"shared{number}" if number < 3 else f"plain{number}"] = (
            start + source[200:250] + middle + source[250:300] + end
        )
    rows["alone"] = rows["source"]
    return inserted(rows, 100, {"alone": draw.residues(50)})


def isoforms(draw):
    exons = [draw.residues(draw.randint(25, 120)) for _ in range(8)]
    rows = {"source": "".join(exons)}
    for number in range(6):
        skipped = draw.sample(range(8), draw.randint(1, 3))
        rows[f"isoform{number}"] = "".join(
            "-" * len(exon) if n in skipped else exon for n, exon in enumerate(exons)
        )
    return rows


def transcripts(draw):
    """A gene, and its messages in this species and in a relative."""
    exons = [draw.residues(draw.randint(60, 200)) for _ in range(5)]
    introns = [draw.residues(draw.choice((80, 600, 3000))) for _ in exons[1:]] + [""]
    gene = "".join(exon + intron for exon, intron in zip(exons, introns, strict=True))
    message = "".join(exon + "-" * len(i) for exon, i in zip(exons, introns, strict=True))
    return {"source": gene, "message": message, "noisy": draw.changed(message, 0.08)}


def tagged_constructs(draw):
    """Truncations, with a tag at either end."""
    source, tag = draw.residues(300), draw.residues(20)
    rows = {"source": source, "short": only(source, 40, 150), "first": source, "last": source}
    rows = inserted(rows, 300, {"last": draw.residues(12)})
    return inserted(rows, 0, {"first": tag})


def oligos(draw):
    """Primers or peptides, some with a mismatch, against a long source."""
    source = draw.residues(draw.choice((500, 3000)))
    length = 24 if draw.letters == BASES else 12
    rows = {f"exact{n}": draw.piece(source, length - n) for n in range(5)}
    start = draw.randint(0, len(source) - length)
    middle = start + length // 2
    changed = source[:middle] + draw.changed(source[middle], 1) + source[middle + 1 :]
    return {"source": source, "mismatched": only(changed, start, length)} | rows


def reads(draw):
    """Reads of any length, with substitutions and lost residues."""
    rows = {"source": (source := draw.residues(1200))}
    for number in range(draw.choice((5, 80))):
        read = draw.changed(draw.knocked_out(source, 1), 0.02)
        rows[f"noisy{number}"] = draw.piece(read, draw.randint(60, 700))
    return rows


def reads_with_adapters(draw):
    rows, adapter = {"source": (source := draw.residues(900))}, draw.residues(30)
    for number in range(10):
        start = draw.randint(0, 700)
        row = source[: start + 130] + adapter + source[start + 160 :]
        rows[f"noisy{number}"] = only(row, start, draw.randint(145, 160))
    return rows


def slipping_reads(draw):
    """Long reads that lose one residue in thirty."""
    rows = {"source": (source := draw.residues(1000))}
    for number in range(6):
        read = draw.changed(source, 0.01)
        row = "".join("-" if n % 30 == number else letter for n, letter in enumerate(read))
        rows[f"noisy{number}"] = draw.piece(row, draw.randint(400, 1000))
    return rows


def reads_of_relatives(draw):
    """Reads of three sources that differ by a tenth and by deletions."""
    source = draw.residues(900)
    whole = [source] + [draw.knocked_out(draw.changed(source, 0.1), 9) for _ in range(2)]
    rows = {"source": source, "noisy-a": whole[1], "noisy-b": whole[2]}
    return rows | {f"noisy{n}": draw.piece(source, 120) for n in range(70)}


def distant_reads(draw):
    """Reads of another species than the source."""
    source = draw.residues(1500)
    relative = draw.changed(source, 0.15)
    count = draw.choice((3, 20))
    return {"source": source} | {f"noisy{n}": draw.piece(relative, 200) for n in range(count)}


def tiles(draw):
    """Overlapping reads, none of which covers the whole."""
    starts = [0]
    for _ in range(draw.choice((2, 8, 90))):
        starts.append(starts[-1] + draw.randint(10, 100))
    whole = draw.residues(starts[-1] + 160)
    return {
        f"noisy{n}": draw.changed(only(whole, start, draw.randint(145, 160)), 0.005)
        for n, start in enumerate(starts)
    }


def mutants_among_homologues(draw):
    source = draw.residues(250)
    rows = {f"remote{n}": draw.knocked_out(draw.changed(source, 0.45), 4) for n in range(8)}
    mutants = {f"mutant{n}": draw.knocked_out(source, n) for n in (1, 5, 60)}
    return {"source": source, "piece": draw.piece(source, 40)} | mutants | rows


def genomes(draw):
    """Long enough for anchored pairs: shared deletions, unread stretches and ragged ends."""
    rows = {"source": (source := draw.residues(13_000))}
    for number in range(6):
        row = draw.changed(source[:4900], 0.003) + source[4900:5100]
        row += draw.changed(source[5100:], 0.003)
        unread = draw.randint(6000, 12_000)
        row = row[:unread] + "N" * 300 + row[unread + 300 :]
        row = only(row, draw.randint(0, 80), 12_850)
        rows[f"shared{number}" if number % 2 else f"plain{number}"] = (
            without(row, 5000, 9) if number % 2 else row
        )
    return rows | {"read": draw.piece(source, 150)}


KINDS = [
    *(deletions, edited_alleles, insertions, isoforms, transcripts, tagged_constructs, oligos),
    *(reads_with_adapters, slipping_reads),
    *(reads, reads_of_relatives, distant_reads, tiles, mutants_among_homologues, genomes),
]


# Proteins are not that long.
CASES = [(kind, letters) for kind in KINDS for letters in (BASES, AMINO_ACIDS)][:-1]


def case(kind, letters, seed):
    draw = Draw(f"{kind.__name__} {letters} {seed}")
    draw.letters = letters
    return kind(draw)


def unaligned(rows):
    return {name: row.replace("-", "") for name, row in rows.items()}


def score(first, second):
    """Of two rows alone. A gap costs the same at any length, and nothing at the ends."""
    steps = "".join(
        "D" if b == "-" else "I" if a == "-" else "=" if a == b else "X"
        for a, b in zip(first, second, strict=True)
        if a + b != "--"
    ).strip("DI")
    matched = steps.count("=") + steps.count("X")
    return matched - MISMATCH * steps.count("X") - GAP * len(re.findall("D+|I+", steps))


def faults(truth, result):
    """The pairs of rows that are aligned worse than they were made."""
    names = [name for name in truth if not name.startswith("remote")]
    pairs = [("source", name) for name in names] if "source" in truth else combinations(names, 2)
    found = []
    for one, other in pairs:
        # Random errors near an end or a gap can make another path as likely as the true one.
        slack = 2 * MISMATCH * (one.startswith("noisy") + other.startswith("noisy"))
        if score(result[one], result[other]) < score(truth[one], truth[other]) - slack:
            found.append((one, other))
    shared = [name for name in truth if name.startswith("shared")]
    inner = {
        name: [gap.span() for gap in re.finditer(r"(?<=\w)-+(?=\w)", result[name])]
        for name in shared
    }
    return found + [(shared[0], name) for name in shared if inner[name] != inner[shared[0]]]


def aligned(truth, **options):
    given = unaligned(truth)
    return dict(zip(given, msadb.align(given, **options).rows, strict=True))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    for kind, letters in CASES:
        cases = {seed: case(kind, letters, seed) for seed in range(first, first + count)}
        wrong = {
            seed: found for seed, rows in cases.items() if (found := faults(rows, aligned(rows)))
        }
        alphabet, right = "DNA" if letters == BASES else "protein", count - len(wrong)
        print(f"{kind.__name__}, {alphabet}: {right}/{count}", *list(wrong)[:8], flush=True)
