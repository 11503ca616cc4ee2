"""The commands `history` and `undo`."""

from msadb.cli import arguments as shared
from msadb.cli.console import print_json, print_table, tell
from msadb.core.units import counted


def history(
    project: shared.ProjectName, as_json: shared.AsJson = False, db: shared.Database = None
) -> None:
    """List what changed in a project, when, and by whom; the newest first."""
    with shared.open_workspace(db) as workspace:
        found = workspace.history(project)
    if as_json:
        print_json(found)
    elif not found:
        tell(f"No change of {project} is recorded.")
    else:
        rows = ((c.created, c.user, "(undone) " * c.undone + c.summary) for c in found)
        print_table(("when", "who", "what"), rows)


def undo(
    project: shared.ProjectName, as_json: shared.AsJson = False, db: shared.Database = None
) -> None:
    """Take back the last change of a project's sequences, annotations or metadata."""
    with shared.open_workspace(db) as workspace:
        change, size = workspace.undo(project), workspace.project(project).sequences
    if as_json:
        print_json(change)
    else:
        tell(f"Took back, by {change.user} on {change.created.astimezone():%Y-%m-%d %H:%M}:")
        tell(f"  {change.summary}")
        tell(f"{project} now holds {counted(size, 'sequence')}.")
