"""A run's methods paragraph, with its references."""

from typing import NamedTuple

from msadb.core.member_lists import MEMBER_PREFIX
from msadb.core.records import Run
from msadb.core.run_words import option_words
from msadb.core.units import counted


class _Source(NamedTuple):
    authors: str
    year: str
    rest: str
    short: str = ""

    @property
    def cited(self) -> str:
        return f"{self.short or self.authors} {self.year}".strip()

    @property
    def listed(self) -> str:
        return f"{self.authors}{f' ({self.year})' if self.year else ''}. {self.rest}."


_T_COFFEE = _Source(
    "Notredame, Higgins and Heringa", "2000", "T-Coffee: a novel method for fast and accurate "
    "multiple sequence alignment. Journal of Molecular Biology 302:205-217", "Notredame et al.",
)  # fmt: skip
_PROBCONS = _Source(
    "Do, Mahabhashyam, Brudno and Batzoglou", "2005", "ProbCons: probabilistic consistency-based "
    "multiple sequence alignment. Genome Research 15:330-340", "Do et al.",
)  # fmt: skip
_GUSFIELD = _Source(
    "Gusfield", "1993", "Efficient methods for multiple sequence alignment with guaranteed error "
    "bounds. Bulletin of Mathematical Biology 55:141-154",
)  # fmt: skip
_CARRILLO = _Source(
    "Carrillo and Lipman", "1988", "The multiple sequence alignment problem in biology. "
    "SIAM Journal on Applied Mathematics 48:1073-1082",
)  # fmt: skip
_REINERT = _Source(
    "Reinert, Stoye and Will", "2000", "An iterative method for faster sum-of-pairs multiple "
    "sequence alignment. Bioinformatics 16:808-814", "Reinert et al.",
)  # fmt: skip
_STOYE = _Source(
    "Stoye", "1997", "Divide-and-conquer multiple sequence alignment. Report 97-02, "
    "Universität Bielefeld",
)  # fmt: skip
_WARPING = _Source(
    "Arribas-Gil and Matias", "2017", "A time warping approach to multiple sequence alignment"
)
_CLUSTAL = _Source(
    "Thompson, Higgins and Gibson", "1994", "CLUSTAL W: improving the sensitivity of progressive "
    "multiple sequence alignment. Nucleic Acids Research 22:4673-4680", "Thompson et al.",
)  # fmt: skip
_PIP = _Source(
    "Maiolo, Zhang, Gil and Anisimova", "2017", "Progressive multiple sequence alignment with the "
    "Poisson Indel Process", "Maiolo et al.",
)  # fmt: skip
_SEGMENTS = _Source(
    "Divakaran, Mithal and Jain", "", "A fast template based heuristic for global multiple "
    "sequence alignment", "Divakaran et al.",
)  # fmt: skip
_ESM = _Source(
    "Lin et al.", "2023", "Evolutionary-scale prediction of atomic-level protein structure with a "
    "language model. Science 379:1123-1130",
)  # fmt: skip
_MCCASKILL = _Source(
    "McCaskill", "1990", "The equilibrium partition function and base pair binding probabilities "
    "for RNA secondary structure. Biopolymers 29:1105-1119",
)  # fmt: skip

_CONSISTENCY = "the consistency of pair-HMM posteriors", (_T_COFFEE, _PROBCONS)
_PRINCIPLES: dict[str, tuple[str, tuple[_Source, ...]]] = {
    **dict.fromkeys(("auto", "consistency", "extend", "refine", "merge"), _CONSISTENCY),
    "center-star": ("pairwise alignments with the most central sequence", (_GUSFIELD,)),
    "exact": ("a search for the best sum of pairs", (_CARRILLO, _REINERT)),
    "dca": ("dividing the family into blocks that are aligned exactly", (_STOYE, _REINERT)),
    "median": ("the median of pairwise alignments", (_WARPING,)),
    "progressive": ("profile alignments along a guide tree", (_CLUSTAL,)),
    "pip": ("the Poisson Indel Process along a guide tree", (_PIP,)),
    "segments": ("annotated segments", (_SEGMENTS,)),
}


def describe(lineage: list[Run]) -> tuple[str, list[str]]:
    """The paragraph and the references for a run, which comes after those that it was built on."""
    sources: dict[_Source, None] = {}
    sentences = []
    for run in lineage:
        sentences += [_step(run, sources), *_particulars(run, sources)]
    last = lineage[-1]
    size = f"{counted(last.sequences, 'row')} and {counted(last.columns, 'column')}"
    paragraph = " ".join([*sentences, f"The alignment has {size}."])
    versions = " and ".join(dict.fromkeys(run.version for run in lineage))
    program = (
        "The msadb developers. msadb: a multiple sequence aligner that remembers its pairwise "
        f"work. Version {versions}."
    )
    return paragraph, [program, *sorted(source.listed for source in sources)]


def _step(run: Run, sources: dict[_Source, None]) -> str:
    sequences = counted(run.sequences, f"{run.alphabet} sequence")
    program, options = f"msadb {run.version}", ", ".join(option_words(run))
    if run.method == "import":
        return f"An alignment of {sequences} was imported into {program}."
    settings = f"the options {options}" if options else "default options"
    if run.method == "simulate":
        return f"A family of {sequences} was simulated by {program}, with {settings}."
    conditions = [text for text in run.where if not text.startswith(MEMBER_PREFIX)]
    subset = f" ({'; '.join(conditions)})" if conditions else ""
    start = f"A set of {sequences}{subset} was aligned"
    if run.method == "extend":
        start = f"The alignment was extended to {sequences}, without moving its rows,"
    elif run.method == "merge":
        start = f"The alignments were merged into one of {sequences}"
    elif run.method == "refine":
        is_region = "method" in run.options
        start = "A region of the alignment was realigned" if is_region else "It was refined"
    method, principle = run.options.get("method", run.method), ""
    if method in _PRINCIPLES:
        words, cited = _PRINCIPLES[method]
        if cited[0] not in sources:
            principle = f", which is based on {words} ({'; '.join(s.cited for s in cited)})"
        sources.update(dict.fromkeys(cited))
    return f"{start} with {program}, using {settings} and the method {method}{principle}."


def _particulars(run: Run, sources: dict[_Source, None]) -> list[str]:
    details, sentences = run.details, []
    if run.options.get("codons") and run.method != "import":
        code = run.options["genetic_code"]
        sentences.append(f"Codons were aligned by their translation (NCBI genetic code {code}).")
    if str(run.options.get("embeddings")).startswith("esm2"):
        sources[_ESM] = None
        sentences.append(f"Residues were compared by their ESM-2 embeddings ({_ESM.cited}).")
    if details.get("pairing"):
        sources[_MCCASKILL] = None
        sentences.append(f"Base-pairing probabilities ({_MCCASKILL.cited}) informed the matches.")
    counts = {
        "Annotations of {} guided the alignment.": details.get("annotated_sequences"),
        "The reverse complement was used of {}.": len(details.get("reversed", ())),
        "The origin was moved in {}.": len(details.get("rotated", ())),
        "Insertions were dropped from {}.": len({d["name"] for d in details.get("dropped", ())}),
    }
    sentences += [text.format(counted(n, "sequence")) for text, n in counts.items() if n]
    return sentences + ["The search was stopped at its limit."] * (not run.complete)
