"""The methods of `Workspace` for jobs, which align in the background."""

from typing import TYPE_CHECKING, Any

from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.records import Run
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.interface.base import Conditions, WorkspaceBase, as_conditions

if TYPE_CHECKING:
    from msadb.core.job import Job


class JobMethods(WorkspaceBase):
    def submit(
        self,
        project: str,
        method: str = "auto",
        *,
        where: Conditions = (),
        label: str = "",
        alphabet: str | None = None,
        **options: Any,
    ) -> "Job":
        """Queue an alignment of a project, and return without waiting for it.

        A worker is started if none is running. The job goes on after this program has ended.

        Parameters
        ----------
        project
            The project's name.
        method
            The name of an alignment method, as listed by `methods`.
        where
            Only the sequences that meet this condition or these, such as "host=human".
        label
            A name for the new run, by which `PROJECT:LABEL` finds it.
        alphabet
            "protein" or "nucleotide". By default it is detected.
        **options
            The method's options, as listed by `method`.

        Returns
        -------
        Job
            The job, for `wait`, `job` and `cancel`. It is done already if the run was stored.

        Raises
        ------
        InputError
            If the project is missing or empty, or the method or an option is invalid.
        TooLargeError
            If the input is too large for the method or for the memory.
        MsadbError
            If a server's queue is full.

        Examples
        --------
        >>> job = workspace.submit("demo")
        >>> workspace.wait(job).sequences
        3
        """
        from msadb.workspace.operations.aligning import align_project

        values = with_file_contents(options)
        return self._backend.submit(
            align_project, project, method, values, alphabet, as_conditions(where), label
        )

    def jobs(
        self,
        project: str | None = None,
        *,
        active: bool = False,
        offset: int = 0,
        limit: int | None = None,
    ) -> "list[Job]":
        """List jobs, the newest first.

        Parameters
        ----------
        project
            List only this project's jobs.
        active
            List only jobs that are queued or running.
        offset, limit
            Skip this many, and list at most this many. By default all are listed.

        Returns
        -------
        list of Job
            Each with its state and progress.

        Raises
        ------
        InputError
            If there is no such project.

        Examples
        --------
        >>> workspace.jobs("demo", active=True)
        []
        """
        from msadb.workspace.operations.jobs import list_jobs

        return self._backend.call(list_jobs, project, active, offset, limit)

    def job(self, job: "Job | int") -> "Job":
        """Get the current state of a job.

        Parameters
        ----------
        job
            A job or its number.

        Returns
        -------
        Job
            Its `state` and progress; once it has ended, its `run` or its `error`.

        Raises
        ------
        InputError
            If there is no such job.

        Examples
        --------
        >>> job = workspace.submit("demo")
        >>> workspace.job(job).project
        'demo'
        """
        from msadb.workspace.operations.jobs import get_job

        return self._backend.call(get_job, job if isinstance(job, int) else job.job)

    def cancel(self, job: "Job | int") -> "Job":
        """Stop a job. The pairs that it has finished stay in the cache.

        Parameters
        ----------
        job
            A job or its number.

        Returns
        -------
        Job
            The job. A running one is `cancelling` until its worker has saved its pairs, and one
            that had ended is unchanged.

        Raises
        ------
        InputError
            If there is no such job.

        Examples
        --------
        >>> job = workspace.submit("demo")
        >>> workspace.cancel(job).active
        False
        """
        from msadb.workspace.operations.jobs import cancel_job

        return self._backend.call(cancel_job, job if isinstance(job, int) else job.job)

    def wait(self, job: "Job | int", *, monitor: Monitor | None = None) -> Run:
        """Wait until a job ends, and return its run.

        Parameters
        ----------
        job
            A job or its number.
        monitor
            Receives the job's progress and notices. Cancelling it ends the wait, not the job.

        Returns
        -------
        Run
            The run's record. Pass it to `alignment` to get the rows.

        Raises
        ------
        InputError
            If there is no such job.
        CancelledError
            If the job or the monitor was cancelled.
        MsadbError
            The job's error, if it failed.

        Examples
        --------
        >>> workspace.wait(workspace.submit("demo")).project
        'demo'
        """
        from msadb.workspace.polling import wait_for_job

        return wait_for_job(self._backend, self.job(job), monitor or WarningMonitor())
