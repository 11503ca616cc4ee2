"""From sequences as users give them to an alignment: what happens around every method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from msadb.core.alphabet import Alphabet
from msadb.core.detection import detect_alphabet
from msadb.core.edits import Edits
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import Options
from msadb.core.resources import Resources
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import counted, format_bytes
from msadb.methods.base import Context, Method, Result, Start
from msadb.methods.registry import DEFAULT_METHOD, find_method
from msadb.pipeline.outcome import PlanOutcome, outcome_of
from msadb.pipeline.parent import Parent
from msadb.pipeline.preparation import (
    InputOptions,
    PreparedInput,
    notices_coding,
    prepare,
    split_options,
)

if TYPE_CHECKING:
    from msadb.pipeline.region import Region, RegionOptions

PROGRAM_BYTES = 230_000_000
_BYTES_PER_SEQUENCE, _BYTES_PER_KEPT_ROW = 900, 250
# Bytes for each residue: of the input, which is held throughout, and more beside a parent or a
# translation; and of the result with its copy in input order, which is packed for genomes.
_INPUT_BYTES, _DERIVED_BYTES = 3, 30
_RESULT_BYTES, _PACKED_BYTES, _GENOME = 11, 2, 5000
# Raise this when the same genes would be noticed or read otherwise.
_CODING_VERSION = 1


@dataclass(frozen=True, eq=False)
class Plan:
    """A job that has been checked and not yet run, with its memory estimate in bytes.

    With a `region`, only that part of the parent is aligned, by the method that `options` are for.
    """

    sequences: list[Sequence]
    segments: list[Segments] | None
    alphabet: Alphabet
    method: Method[Any]
    options: Options
    input_options: InputOptions
    prepared: PreparedInput
    parent: Parent | None
    start: Start | None
    memory: int
    region: "Region | None" = None
    region_options: "RegionOptions | None" = None

    @property
    def family(self) -> Family:
        """What the method gets."""
        return self.prepared.family

    @property
    def notices(self) -> list[str]:
        """What the run will tell its user; callers may add to it."""
        return self.prepared.notices

    @property
    def size(self) -> int:
        """The run's number of rows."""
        if self.parent and self.parent.whole:
            return len(self.sequences) - len(self.parent.rows) + self.parent.whole.size
        return len(self.sequences)

    @property
    def version(self) -> int:
        """A number that changes when the same request would give another result."""
        inner = self.region_options.aligner().version if self.region_options else 0
        may_translate = self.input_options.codons is not False and self.alphabet != "protein"
        return self.method.version + 1000 * inner + 1_000_000 * _CODING_VERSION * may_translate

    def all_options(self) -> dict[str, Any]:
        """Every option's value, defaults included."""
        models = filter(None, (self.options, self.input_options, self.region_options))
        return {
            key: value for model in models for key, value in model.model_dump(mode="json").items()
        }


def make_plan(
    sequences: list[Sequence],
    method: Method[Any],
    values: Mapping[str, Any],
    alphabet: str | None = None,
    segments: list[Segments] | None = None,
    threads: int = 1,
    parent: Parent | None = None,
) -> Plan:
    """Check everything that can be checked before the work starts, and estimate its memory."""
    aligner, chosen, region = method, None, None
    if parent and method.name == "refine":
        from msadb.pipeline.region import Region, RegionOptions

        chosen, values = RegionOptions.split(values)
        aligner = chosen.aligner() if chosen else method
    options, input_options = split_options(values, aligner.options, f"the method {aligner.name}")
    if not any(sequence.residues for sequence in sequences):
        raise InputError("There are no residues to align. Check that this is the right input.")
    is_annotated = input_options.use_annotations and any(segments or ())
    if not (method.uses_segments and is_annotated):
        segments = None
    detected = detect_alphabet(sequences, alphabet)
    if input_options.codons is None and not notices_coding(aligner.name):
        input_options = input_options.model_copy(update={"codons": False})
    edits, settled = (parent.edits, parent.rows) if parent else (Edits(), None)
    prepared = bases = prepare(sequences, segments, detected, input_options, edits, settled)
    if detected is Alphabet.NUCLEOTIDE and input_options.codons is not False:
        from msadb.pipeline.codon_choice import translated

        keeps_rows = parent is not None and (method.name != "refine" or chosen is not None)
        if input_options.codons or not (chosen and parent and chosen.is_narrow(parent.alignment)):
            prepared = translated(bases, input_options, options, parent, keeps_rows)
    if is_annotated and not aligner.uses_segments:
        prepared.notices.append(
            f"The method {aligner.name} ignores annotations; auto and segments use them."
        )
    start = parent.start(prepared) if parent else None
    if chosen and start:
        region = Region.of(chosen, aligner, prepared, start.layout)
    needed = 0
    if len(family := region.family if region else prepared.family) > 1:
        needed = aligner.memory(family, options, threads)
        if prepared.translation and prepared.translation.has_flanks_to_align:
            default = find_method(DEFAULT_METHOD)
            needed = max(needed, default.memory(bases.family, default.options(), threads))
    memory = _whole_memory(bases, needed, bool(parent or prepared.translation))
    memory += _BYTES_PER_KEPT_ROW * parent.whole.size if parent and parent.whole else 0
    return Plan(
        sequences, segments, detected, method, options, input_options, prepared, parent, start,
        memory, region, chosen,
    )  # fmt: skip


def _whole_memory(given: PreparedInput, of_method: int, is_derived: bool) -> int:
    """The method has freed its working memory by the time that its result is copied."""
    residues, rows = len(given.family.codes), len(given.shown)
    are_genomes = given.family.alphabet is Alphabet.NUCLEOTIDE and residues >= _GENOME * rows
    held = (_INPUT_BYTES + _DERIVED_BYTES * is_derived) * residues + _BYTES_PER_SEQUENCE * rows
    result = (_PACKED_BYTES if are_genomes else _RESULT_BYTES) * residues
    return PROGRAM_BYTES + held + max(of_method, result)


def check_memory(plan: Plan, resources: Resources) -> None:
    """Refuse a job that would not fit, and name a way that would."""
    if plan.memory <= resources.memory:
        return
    raise TooLargeError(
        f"The method {plan.method.name} would need about {format_bytes(plan.memory)} for "
        f"{counted(plan.size, 'sequence')} of up to "
        f"{int(plan.family.lengths.max(initial=0)):,} residues, and "
        f"{format_bytes(resources.memory)} is available. {_lighter_choice(plan, resources)}"
    )


def _lighter_choice(plan: Plan, resources: Resources) -> str:
    default, needs = find_method(DEFAULT_METHOD), {}
    for values, advice in (({}, "-m auto"), ({"preset": "fast"}, "-m auto --set preset=fast")):
        for threads in dict.fromkeys((resources.threads, 1)):
            way = advice + " --threads 1" * (threads < resources.threads)
            lighter = make_plan(plan.sequences, default, values, plan.alphabet, None, threads)
            if lighter.memory <= resources.memory:
                return f"Use {way}, which needs about {format_bytes(lighter.memory)}."
            needs[way] = lighter.memory
    # Not always `fast`: with fewer landmarks, more sequences are held at a time.
    lightest = min(needs, key=needs.__getitem__)
    return (
        f"The lightest choice, {lightest}, needs about "
        f"{format_bytes(needs[lightest])}: allow more memory, or align fewer sequences."
    )


def run_plan(plan: Plan, context: Context) -> PlanOutcome:
    """Run the method, and turn its result into the alignment that was asked for."""
    if plan.region and plan.region_options and plan.parent:
        result = plan.region.realigned(plan.region_options.aligner(), plan.options, context)
        outcome = outcome_of(result, plan.prepared, plan.alphabet, plan.parent, context)
        return replace(outcome, alignment=plan.parent.with_old_tracks(outcome.alignment))
    if len(plan.family) > 1:
        result = plan.method.align(plan.family, plan.options, replace(context, start=plan.start))
        # This frees the method's columns before the rows are copied into input order.
        result = replace(result, layout=result.layout.packed())
    else:
        result = Result(Layout.ungapped(plan.family.offsets))
    keeps_length = getattr(plan.options, "keep_length", False)
    return outcome_of(result, plan.prepared, plan.alphabet, plan.parent, context, keeps_length)
