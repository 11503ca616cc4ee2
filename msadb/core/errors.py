"""Errors that reach users. A message names the place, the cause and the remedy."""


class MsadbError(Exception):
    """Base of every error that msadb raises on purpose."""

    exit_code = 1


class InputError(MsadbError, ValueError):
    """A file, name or option is wrong. Nothing was stored."""

    exit_code = 2


class NotFoundError(InputError):
    """The project, run, job or sequence does not exist."""


class TooLargeError(InputError):
    """The job was refused before it started: too large for its method or for the memory."""


class StoreError(MsadbError):
    """The store cannot be opened, read or written."""


class JobError(MsadbError):
    """A job started and did not produce a run."""


class CancelledError(JobError):
    """The user stopped the job."""
