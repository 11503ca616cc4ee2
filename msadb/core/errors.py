"""Errors that reach users. A message names the place, the cause and the remedy."""


class MsadbError(Exception):
    """The base of every error that msadb raises on purpose. `exit_code` is the command's.

    Examples
    --------
    >>> try:
    ...     msadb.align("missing.fa")
    ... except msadb.MsadbError as error:
    ...     print(error)
    missing.fa: no such file. Check the name and the folder.
    """

    exit_code = 1


class InputError(MsadbError, ValueError):
    """A file, name or option is wrong. Nothing was stored. It is also a `ValueError`.

    Examples
    --------
    >>> msadb.align(["MKVL", "MKL"], "clustal")
    Traceback (most recent call last):
    msadb.core.errors.InputError: Unknown method 'clustal'...
    """

    exit_code = 2


class NotFoundError(InputError):
    """The project, run, job or sequence does not exist."""


class TooLargeError(InputError):
    """The job was refused before it started: too large for its method or for the memory.

    Examples
    --------
    >>> with msadb.connect("lab.sqlite", memory="1M") as workspace:
    ...     workspace.align(["MKVLAWEEDQ", "MKVLWEEDQ"])
    Traceback (most recent call last):
    msadb.core.errors.TooLargeError: ...
    """


class AccessError(InputError):
    """The server refuses the token, or the token may not do this."""


class StoreError(MsadbError):
    """The store cannot be opened, read or written."""


class UnreachableError(StoreError):
    """The server or the database does not answer. It may come back."""


class QueueFullError(MsadbError):
    """The server takes no more jobs until some have finished."""


class JobError(MsadbError):
    """A job started and did not produce a run."""


class CancelledError(JobError):
    """The job, or its monitor, was cancelled. A store keeps the pairs that were finished.

    Examples
    --------
    >>> monitor = msadb.Monitor()
    >>> monitor.cancel()
    >>> msadb.align(["MKVLAWEEDQ", "MKVLWEEDQ"], monitor=monitor)
    Traceback (most recent call last):
    msadb.core.errors.CancelledError: The job was cancelled. Its finished pairs are kept.
    """


def error_named(kind: str, message: str) -> MsadbError:
    """An error that has come through the queue or over HTTP, from the name of its class."""
    found = globals().get(kind)
    is_ours = isinstance(found, type) and issubclass(found, MsadbError)
    return found(message) if found and is_ours else MsadbError(message)


def kind_of(error: MsadbError) -> str:
    """The name under which `error_named` finds the nearest class again."""
    return next(base.__name__ for base in type(error).__mro__ if base.__module__ == __name__)
