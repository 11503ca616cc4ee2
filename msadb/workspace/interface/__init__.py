"""The `Workspace` class, with one module per topic. Every public method is a promise.

A method imports a heavy operation only when called, so that quick commands do not load Numba.
"""

from msadb.workspace.interface.aligning import AligningMethods
from msadb.workspace.interface.annotations import AnnotationMethods
from msadb.workspace.interface.history import HistoryMethods
from msadb.workspace.interface.jobs import JobMethods
from msadb.workspace.interface.maintenance import MaintenanceMethods
from msadb.workspace.interface.metadata import MetadataMethods
from msadb.workspace.interface.projects import ProjectMethods
from msadb.workspace.interface.provenance import ProvenanceMethods
from msadb.workspace.interface.quality import QualityMethods
from msadb.workspace.interface.run_management import RunManagementMethods
from msadb.workspace.interface.runs import RunMethods
from msadb.workspace.interface.scores import ScoreMethods


class Workspace(
    ProjectMethods,
    AnnotationMethods,
    AligningMethods,
    JobMethods,
    RunMethods,
    RunManagementMethods,
    MetadataMethods,
    HistoryMethods,
    QualityMethods,
    ProvenanceMethods,
    ScoreMethods,
    MaintenanceMethods,
):
    """A store of projects, runs and cached pairs, local or behind a server.

    Get one from `msadb.connect`. Threads may share it. An option that takes a file, such as `tree`
    or `matrix`, is given as a `pathlib.Path` or as the text itself.

    A run is given as its record, its number, "PROJECT" for the project's newest starred run or else
    its newest, or "PROJECT:LABEL". Where a text may also be a path, it is a path.

    Besides the errors that it lists, any method raises `MsadbError` if the store or the server
    cannot be used, and `InputError` if the server refuses the token.

    Examples
    --------
    The example of each method continues from this one.

    >>> import msadb
    >>> workspace = msadb.connect("lab.sqlite")
    >>> family = {"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ", "c": "MKVLAWEDQH"}
    >>> run = workspace.align(family, project="demo")
    >>> run.run, workspace.alignment(run).names
    (1, ['a', 'b', 'c'])
    """
