"""What a benchmark prints, and keeps in its folder as `report.md` and one TSV for each table."""

from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from benchmarks.aligners import PEERS, Library, is_msadb, title_of, version_of
from benchmarks.machine import hardware, software
from benchmarks.tables import PEERS_NOTE, Table
from msadb.core.alphabet import Alphabet

_USUAL_FORMATS = {"SP": ".4f", "TC": ".4f"}


class Report:
    """Everything is written as it comes, so that an interrupted run leaves what it had."""

    def __init__(self, folder: Path, title: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.all_held = folder, True
        self.tables: dict[str, Table] = {}
        self._notes = [f"{software()}; {hardware()}"]
        for stale in (folder / "report.md", *folder.glob("*.tsv")):
            stale.unlink(missing_ok=True)
        self._write(f"# {title}")
        self.say(f"{self._notes[0]}.")

    def say(self, text: str) -> None:
        """A paragraph."""
        self._write(f"\n{text}")

    def claim(self, claim: str, measured: str, holds: bool) -> None:
        """Whether a claim or a target held, and on what figures."""
        self.say(f"**{'Held' if holds else 'Did not hold'}:** {claim}. Measured: {measured}.")
        self.all_held &= holds

    def available(self, aligners: Iterable[str], alphabet: Alphabet | None = None) -> list[str]:
        """The aligners that can run here. Their versions are noted, and the others are named."""
        found = []
        for aligner in aligners:
            peer = PEERS.get(aligner)
            is_for_proteins = isinstance(peer, Library) and not peer.takes_nucleotides
            if version_of(aligner) is None:
                self.say(f"{title_of(aligner)} is not installed, and is left out.")
            elif is_for_proteins and alphabet is Alphabet.NUCLEOTIDE:
                self.say(f"{title_of(aligner)} is made for proteins, and is left out.")
            else:
                found.append(aligner)
        self.note_peers(
            f"{title_of(name)} {version_of(name)}" for name in found if not is_msadb(name)
        )
        return found

    def note_peers(self, versions: Iterable[str]) -> None:
        """Say the peers' versions, which also go into the tables."""
        if listed := ", ".join(versions):
            self._notes.append(PEERS_NOTE + listed)
            self.say(f"{self._notes[-1]}.")

    def table(
        self,
        name: str,
        title: str | None,
        columns: Iterable[str],
        formats: Mapping[str, str] | None = None,
    ) -> Callable[..., None]:
        """Start `NAME.tsv`, and return what adds a row to it. Without a title it is not printed."""
        table = Table(list(columns), self._notes, {**_USUAL_FORMATS, **(formats or {})})
        self.tables[name] = table

        def add(*cells: Any) -> None:
            if title and (not table.rows or not self._is_in_table):
                self._write(f"\n## {title}\n" * (not table.rows) + f"\n{table.markdown_head()}")
            table.rows.append(dict(zip(table.columns, cells, strict=True)))
            table.save(self.folder / f"{name}.tsv")
            if title:
                self._write(table.markdown_row(table.rows[-1]))

        return add

    def _write(self, text: str) -> None:
        self._is_in_table = text.endswith("|")
        print(text, flush=True)
        with (self.folder / "report.md").open("a", encoding="utf-8") as stream:
            print(text, file=stream)


def command_line(description: str | None, has_plots: bool = True) -> ArgumentParser:
    """A parser with the options that all benchmarks have."""
    parser = ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)
    add_output_options(parser, has_plots)
    return parser


def add_output_options(parser: ArgumentParser, has_plots: bool = True) -> None:
    """`--results`, and `--redraw`."""
    parser.add_argument(
        "--results", type=Path, default=Path("results"), help="the output folder (default: results)"
    )
    if has_plots:
        parser.add_argument(
            "--redraw", action="store_true", help="measure nothing; plot the saved tables"
        )


def positive(text: str) -> int:
    """The type of an option that counts."""
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)
