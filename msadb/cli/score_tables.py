"""Showing scores: as tables for people, and as tab-separated values for programs."""

from collections.abc import Iterable, Sequence
from typing import Any

from msadb.cli.console import print_table, say
from msadb.core.units import counted, format_seconds

Report = dict[str, Any]

_MOST_REGIONS = 40


def print_tsv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers in full, and text that a spreadsheet will not take for a formula."""
    from msadb.core.escaping import spreadsheet_safe

    def cell(value: Any) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(value).lower()
        if value == "-":  # A gap, which needs no escaping.
            return value
        text = spreadsheet_safe(value).replace("\t", " ").replace("\n", " ")
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    say("\t".join(header))
    for row in rows:
        say("\t".join(map(cell, row)))


def print_records_as_tsv(records: list[Report], keys: Sequence[str] = ()) -> None:
    """A line for each record, of the given fields or else of all that hold single values."""
    nested = {key for record in records for key in record if isinstance(record[key], dict | list)}
    keys = keys or [
        key for key in {k: 0 for record in records for k in record} if key not in nested
    ]
    print_tsv(keys, ([record.get(key) for key in keys] for record in records))


def print_scores(report: Report) -> None:
    """One alignment's scores, each with a hint on how to read it."""
    scheme = report["scheme"]
    say(
        f"{counted(report['sequences'], 'sequence')}, {counted(report['columns'], 'column')}; "
        f"{_scheme_line(scheme)}\n"
    )
    rows = []
    if "sp" in report:
        counted_on = f"{report['reference_columns']:,} columns of {report['reference_rows']:,} rows"
        rows += [
            ("SP", _share(report["sp"]), "share of the reference's residue pairs found"),
            ("TC", _share(report["tc"]), f"share of its columns found whole ({counted_on})"),
        ]
    for prefix, remark in (
        ("", "higher is better"),
        ("weighted_", f"weights: {scheme['weights']}"),
    ):
        key = f"{prefix}sum_of_pairs"
        rows.append((key.replace("_", " "), _number(report[key]), remark))
        if scheme["gap_open"]:
            rows.append(("  linear gaps", _number(report[f"{key}_linear"]), "without openings"))
        if "bound" in report:
            gap = report[f"{prefix}gap"]
            verdict = f"at most {_number(gap)} below the optimum" if gap else "proved optimal"
            rows.append(("  bound", _number(report[f"{prefix}bound"]), verdict))
    rows += [
        ("consensus cost", _number(report["consensus_cost"]), "lower is better"),
        ("profile score", _number(report["profile_score"]), "higher is better"),
    ]
    if scheme["tree"]:
        tree = {"run": "run's"}.get(scheme["tree"], scheme["tree"])
        rows += [
            (
                "tree changes",
                _number(report["tree_changes"]),
                f"Fitch, on the {tree} tree; lower is better",
            ),
            ("tree score", _number(report["tree_score"]), "Sankoff; higher is better"),
        ]
    if "pip" in scheme:
        likelihood = _number(report["pip_log_likelihood"])
        rows.append(("PIP log-likelihood", likelihood, "higher is better"))
    rows += [
        ("identity", _share(report["identity"]), "share of aligned pairs with the same letter"),
        ("conservation", _share(report["conservation"]), "mean over the columns, 0 to 1"),
        ("gap share", _share(report["gap_share"]), "of all cells"),
        ("gap-free columns", _number(report["gap_free_columns"]), ""),
        ("conserved columns", _number(report["conserved_columns"]), "one letter in every row"),
    ]
    width = max(len(value) for _, value, _ in rows)
    print_table((), ((name, value.rjust(width), remark) for name, value, remark in rows))
    if "projection" in report:
        say("\nThe projection:")
        print_table((), ((row["name"], row["row"]) for row in report["projection"]))
    if "queries" in report:
        say("\nAligned to the profile, with insertions in lower case:")
        fits = [(fit["name"], round(fit["score"], 2), fit["row"]) for fit in report["queries"]]
        print_table(("query", "score", "row"), [("(consensus)", None, report["consensus"]), *fits])


def print_columns(report: Report, as_tsv: bool) -> None:
    """A line for each column: every score as TSV, or the main ones as a table."""
    tracks = {"column": range(1, report["columns"] + 1), **report["per_column"]}
    if as_tsv:
        print_tsv(list(tracks), zip(*tracks.values(), strict=True))
        return
    shares = ["gap_share", "identity", "conservation"]
    numbers = [key for key in ("sum_of_pairs", "consensus_cost", "tree_changes") if key in tracks]
    shown = {key: tracks[key] for key in ("column", "consensus")}
    shown |= {key: map(_share, tracks[key]) for key in shares}
    shown |= {key: map(_number, tracks[key]) for key in numbers}
    _print_numeric_table(
        [key.replace("_", " ") for key in shown], zip(*shown.values(), strict=True)
    )


def print_comparison(report: Report) -> None:
    """The runs, how far each two agree, and any regions in which they differ."""
    runs = report["runs"]
    against = (
        "" if report["reference_run"] is None else f"; reference: run {report['reference_run']}"
    )
    say(f"Project {report['project']}; {_scheme_line(runs[0]['scheme'])}{against}\n")
    has_sets = any(run["member_set"] > 1 for run in runs)
    lines = [_run_line(run, runs, has_sets) for run in runs]
    _print_numeric_table(
        list(lines[0]), (list(line.values()) for line in lines), text=("method", "")
    )

    pairs = {(each["first"], each["second"]): each for each in report["agreement"]}
    numbers = [run["run"] for run in runs]
    if len(runs) > 2:
        say("\nAgreement: the share of residue pairs that two runs have in common.\n")
        matrix = (
            [
                run,
                *(
                    _share(pairs.get((other, run), {}).get("pair_agreement"))
                    for other in numbers[:at]
                ),
            ]
            + [""] * (len(numbers) - 1 - at)
            for at, run in enumerate(numbers)
            if at
        )
        _print_numeric_table(["run", *map(str, numbers[:-1])], matrix)
    for each in report["agreement"]:
        if "regions" in each:
            _print_regions(each)
    if len(runs) > 2 and not any("regions" in each for each in report["agreement"]):
        say("\nName two runs after the project to see where they differ.")


def _run_line(run: Report, runs: list[Report], has_sets: bool) -> dict[str, Any]:
    is_made_here = run["method"] not in ("import", "simulate")
    line = {"run": run["run"], "method": run["label"] or run["method"]}
    if has_sets:
        line |= {"set": run["member_set"], "rows": run["sequences"]}
    line |= {
        "columns": run["columns"],
        "sum of pairs": _number(run["sum_of_pairs"]),
        "weighted": _number(round(run["weighted_sum_of_pairs"])),
    }
    if "gap" in run:
        line["to bound"] = _number(run["gap"])
    if "pip_log_likelihood" in run:
        line["PIP log L"] = f"{run['pip_log_likelihood']:,.2f}"
    if "sp" in run:
        line |= {"SP": _share(run["sp"]), "TC": _share(run["tc"])}
    needed = run["pairs_reused"] + run["pairs_computed"]
    marks = {
        "reference": run["reference"],
        "imported": run["method"] == "import" and not run["reference"],
        "stopped": not run["complete"],
        "out of date": run["out_of_date"],
    }
    notes = [mark for mark in marks if marks[mark]] + _distinctive_options(run, runs)
    return line | {
        "time": format_seconds(run["seconds"]) if is_made_here else "-",
        "reused": f"{run['pairs_reused']:,}/{needed:,}" if needed else "-",
        "": ", ".join(notes),
    }


def _distinctive_options(run: Report, runs: list[Report]) -> list[str]:
    """The options in which a run differs from the first one of its method."""
    from msadb.core.run_words import short_option_text

    first = next(other for other in runs if other["method"] == run["method"])["options"]
    return [
        f"{key}={short_option_text(value)}"
        for key, value in run["options"].items()
        if value != first.get(key) and value is not None
    ]


def _print_regions(pair: Report) -> None:
    regions, first, second = pair["regions"], pair["first"], pair["second"]
    say(
        f"\nRuns {first} and {second} agree on {pair['pair_agreement']:.1%} of their residue pairs "
        f"and {pair['column_agreement']:.1%} of their columns."
    )
    if not regions:
        return
    say(f"They differ in {counted(len(regions), 'region')}:\n")
    rows = (
        (
            f"{region['first_start']}-{region['first_end']}",
            f"{region['second_start']}-{region['second_end']}",
            _share(region["pair_agreement"]),
        )
        for region in regions[:_MOST_REGIONS]
    )
    _print_numeric_table((f"columns of run {first}", f"columns of run {second}", "agreement"), rows)
    if len(regions) > _MOST_REGIONS:
        say(f"and {len(regions) - _MOST_REGIONS:,} more; --regions --tsv lists them all.")


def _print_numeric_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], text: Sequence[str] = ()
) -> None:
    """A table that is right-aligned, except for the columns named in `text`."""
    cells = [list(header), *([str(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    widths = [0 if name in text else width for name, width in zip(header, widths, strict=True)]
    print_table((), (list(map(str.rjust, row, widths)) for row in cells))


def _scheme_line(scheme: Report) -> str:
    matrix = {"unit": "unit cost", "given": "given matrix"}.get(scheme["matrix"], scheme["matrix"])
    ends = ", free at the ends" if scheme["mode"] == "overlap" else ""
    line = f"{matrix}, gaps {scheme['gap_open']:g} + {scheme['gap_extend']:g} per residue{ends}"
    if process := scheme.get("pip"):
        tree = {"run": "run's"}.get(scheme["tree"], scheme["tree"])
        line += f"; PIP with {process['model']} on the {tree} tree"
        for rate in ("insertion_rate", "deletion_rate"):
            line += f", {rate} {process[rate]:g}" + " (estimated)" * (rate in process["estimated"])
    return line


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"
