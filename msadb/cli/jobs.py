"""The commands about jobs: `jobs`, `cancel`, `worker`, and the end of `--detach`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli import collect_garbage_as_usual
from msadb.cli.console import notice, print_json, print_table, say, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import summary
from msadb.core.errors import MsadbError, StoreError
from msadb.core.units import counted, format_seconds

if TYPE_CHECKING:
    from msadb.core.job import Job
    from msadb.workspace.interface import Workspace

_RECENT_JOBS = 20
_INTERRUPTED = 130

app = typer.Typer(rich_markup_mode=None, add_completion=False)


def announce(submitted: "list[Job]", as_json: bool, quiet: bool) -> None:
    """Print the numbers of new jobs, for scripts, and tell people what to do with them."""
    for message in dict.fromkeys(message for job in submitted for message in job.notices):
        notice(message)
    if as_json:
        print_json(submitted if len(submitted) > 1 else submitted[0])
        return
    for job in submitted:
        say(str(job.job))
        if not quiet and job.stalled:
            tell(f"Job {job.job} ({job.method}) is queued, and waits for a worker to be started.")
        elif not quiet and job.active:
            tell(f"Job {job.job} ({job.method}) is queued. `msadb jobs --wait` follows it.")
        elif not quiet:
            tell(f"Job {job.job} ({job.method}) is done: run {job.run} was already stored.")


@app.command()
def jobs(
    numbers: Annotated[
        list[int] | None,
        typer.Argument(metavar="[JOB]...", help="Default: unfinished and recent ones."),
    ] = None,
    wait: Annotated[
        bool,
        typer.Option("--wait", "--follow", "-w", help="Show their progress until they have ended."),
    ] = False,
    project: Annotated[
        str | None, typer.Option("--project", "-p", help="Only this project's jobs.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List old jobs too.")] = False,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """List jobs, or wait for them."""
    status = 0
    with shared.open_workspace(db) as workspace:
        found = _chosen(workspace, numbers, project, every or as_json)
        if wait:
            awaited = found if numbers else [job for job in reversed(found) if job.active]
            status = max((_wait(workspace, job, quiet or as_json) for job in awaited), default=0)
            if awaited and not as_json:
                raise typer.Exit(status)
            found = _chosen(workspace, numbers, project, as_json)
    if as_json:
        print_json(found)
    elif not found:
        tell("There are no jobs. `msadb run PROJECT --detach` makes one.")
    else:
        _print_jobs(found)
    raise typer.Exit(status)


def _chosen(
    workspace: "Workspace", numbers: list[int] | None, project: str | None, every: bool
) -> "list[Job]":
    if numbers:
        return [workspace.job(number) for number in numbers]
    listed = workspace.jobs(project, limit=None if every else _RECENT_JOBS)
    by_number = {job.job: job for job in (*listed, *workspace.jobs(project, active=True))}
    return [by_number[number] for number in sorted(by_number, reverse=True)]


def _wait(workspace: "Workspace", job: "Job", quiet: bool) -> int:
    try:
        with ConsoleMonitor(quiet) as monitor:
            run = workspace.wait(job, monitor=monitor)
    except KeyboardInterrupt:
        tell(f"Job {job.job} goes on. `msadb cancel {job.job}` stops it.")
        raise typer.Exit(_INTERRUPTED) from None
    except StoreError:
        raise
    except MsadbError as error:
        tell(f"error: job {job.job}: {error}")
        return 1
    if not quiet:
        tell(f"Job {job.job} is done. {summary(run)}")
    return 0


def _print_jobs(found: "list[Job]") -> None:
    header = ("job", "project", "method", "sequences", "made", "state", "")
    print_table(header, map(_row, found))
    for job in found:
        if job.error:
            say(f"\nJob {job.job} {'had to start again' if job.active else 'failed'}: {job.error}")
    if stalled := sum(job.stalled for job in found):
        tell(
            f"No worker is running for {counted(stalled, 'unfinished job')}. Start one with "
            "`msadb worker`; on a store of your own, `msadb jobs --wait` does so too."
        )


def _row(job: "Job") -> tuple[Any, ...]:
    state = "stalled" if job.stalled else "stopping" if job.cancelling else job.state
    progress = ""
    if state == "done":
        progress = f"run {job.run}, {format_seconds(job.seconds)}"
    elif state == "running":
        left = "" if job.seconds_left is None else f", {format_seconds(job.seconds_left)} left"
        progress = f"{job.stage}: {job.share:.0%}{left}"
    return job.job, job.project, job.method, job.sequences, job.created, state, progress


@app.command()
def cancel(
    numbers: Annotated[list[int], typer.Argument(metavar="JOB...", help="See `msadb jobs`.")],
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Stop jobs. Their finished pairs are kept."""
    with shared.open_workspace(db) as workspace:
        known = [workspace.job(number) for number in numbers]
        found = [workspace.cancel(job) for job in known]
    if as_json:
        print_json(found)
        return
    for job in found:
        if job.state == "cancelled" or job.cancelling:
            tell(f"Job {job.job} is {'stopping' if job.cancelling else 'cancelled'}.")
        else:
            tell(f"Job {job.job} had already ended ({job.state}).")


@app.command()
def worker(
    until_idle: Annotated[
        bool, typer.Option("--until-idle", help="Exit when all jobs have finished.")
    ] = False,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    db: shared.Database = None,
) -> None:
    """Run queued jobs. Ctrl-C puts the current job back in the queue."""
    from msadb.core.resources import Resources
    from msadb.jobs.process import log_with_times, run_worker
    from msadb.workspace.location import open_store

    resources = Resources.chosen(threads, memory)
    with open_store(db, "worker") as store:
        tell(f"Working on the jobs of {store.name}, with {counted(resources.threads, 'thread')}.")
        log_with_times()
        collect_garbage_as_usual()
        run_worker(store, resources, scheduler, until_idle)
