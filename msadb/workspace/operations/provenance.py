"""How a run was made."""

from msadb.core.records import Provenance
from msadb.core.version import VERSION
from msadb.store.runs import run_record
from msadb.workspace.backend import LocalResources
from msadb.workspace.provenance.paragraph import describe
from msadb.workspace.provenance.replay import Step, commands_for, lineage_of


def get_provenance(local: LocalResources, run: int) -> Provenance:
    """A paragraph for a paper, its references, and the commands that make the run again."""
    with local.store.reading() as connection:
        lineage = lineage_of(connection, run)
        commands = commands_for(connection, lineage)
        orphans = [
            found.run
            for found in lineage
            if found.method not in ("import", "simulate")
            and not Step(connection, found).is_repeatable
        ]
    notices = [f"What run {n} was built on is gone, so it can only be exported." for n in orphans]
    if versions := sorted({found.version for found in lineage} - {VERSION}):
        notices.append(f"Another version than {' and '.join(versions)} may align differently.")
    if not all(found.complete for found in lineage):
        notices.append("A search was stopped at its limit, so the commands may align differently.")
    paragraph, references = describe(lineage)
    return Provenance(
        run=run, paragraph=paragraph, references=references, commands=commands, notices=notices
    )


def get_inputs(local: LocalResources, run: int) -> dict[str, str]:
    """The files from which a run's commands make it again: a text for each name."""
    with local.store.reading() as connection:
        return Step(connection, run_record(connection, run)).files()
