"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from contextlib import suppress

_INTERRUPTED = 130
_USUAL_THRESHOLDS = gc.get_threshold()


def program() -> None:
    """The `msadb` command as a process of its own, which need not take its modules apart."""
    statuses: list[int] = []

    def leave() -> None:
        if statuses:
            with suppress(OSError, ValueError):
                sys.stderr.flush()
            os._exit(statuses[0])

    atexit.register(leave)  # As the first, it runs after all others.
    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, int):
            statuses.append(stop.code)
        raise


def main() -> None:
    """The `msadb` command."""
    # msadb does no large linear algebra, and idle BLAS threads slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would read the entry points of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Importing makes many objects and no garbage.
    gc.set_threshold(500_000, 20, 100)

    from msadb.cli.console import show_log_messages, tell
    from msadb.cli.streams import guard_streams
    from msadb.core.errors import MsadbError

    guard_streams()
    show_log_messages()
    try:
        from msadb.cli.app import app

        try:
            app(prog_name="msadb")
        finally:
            sys.stdout.flush()
    except MsadbError as error:
        tell(f"error: {error}")
        sys.exit(error.exit_code)
    except BrokenPipeError:
        os._exit(0)
    except KeyboardInterrupt:
        stop_now()
    finally:
        gc.freeze()  # Spares a last collection over all of the compiler's objects.


def collect_garbage_as_usual() -> None:
    """Restore the garbage collector's thresholds, or a server or worker would pile up cycles."""
    gc.set_threshold(*_USUAL_THRESHOLDS)


def stop_now() -> None:
    """End after Ctrl-C, without waiting for kernels that are still running."""
    from msadb.cli.console import tell

    with suppress(OSError):
        tell("Stopped. Any finished pairs are kept, and will not be computed again.")
    os._exit(_INTERRUPTED)
