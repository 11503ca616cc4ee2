"""The methods of `Workspace` for reporting and repeating a run."""

import os
from pathlib import Path

from msadb.core.errors import InputError
from msadb.core.records import Provenance
from msadb.workspace.interface.base import RunLike, WorkspaceBase


class ProvenanceMethods(WorkspaceBase):
    def provenance(self, run: RunLike) -> Provenance:
        """Describe how a run was made, with the runs that it was built on.

        Parameters
        ----------
        run
            A run, its number, "PROJECT" or "PROJECT:LABEL".

        Returns
        -------
        Provenance
            A `paragraph` for a paper, its `references`, the shell `commands` that make the same
            alignment, and `notices` about what could keep them from doing so.

        Raises
        ------
        InputError
            If there is no such run.

        Examples
        --------
        >>> workspace.provenance(1).commands[0]
        'msadb export 1 --inputs run1'
        """
        from msadb.workspace.operations.provenance import get_provenance

        return self._backend.call(get_provenance, self._run_id(run))

    def export_inputs(self, run: RunLike, folder: str | os.PathLike[str]) -> list[Path]:
        """Write what a run was made from: its sequences, annotations and the files of its options.

        Parameters
        ----------
        run
            A run, its number, "PROJECT" or "PROJECT:LABEL".
        folder
            It is made if needed. Files of the same names are replaced.

        Returns
        -------
        list of Path
            The files, which the commands of `provenance` read.

        Raises
        ------
        InputError
            If there is no such run, or the folder cannot be written.

        Examples
        --------
        >>> [file.name for file in workspace.export_inputs(1, "supplement")]
        ['sequences.fasta']
        """
        from msadb.formats.output import atomic_output
        from msadb.workspace.operations.provenance import get_inputs

        texts = self._backend.call(get_inputs, self._run_id(run))
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {folder}: {error.strerror}. Choose another."
            ) from None
        files = {Path(folder, Path(name).name): text for name, text in texts.items()}
        for file, text in files.items():
            with atomic_output(file) as stream:
                stream.write(text.encode())
        return list(files)
