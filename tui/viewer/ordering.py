"""The orders in which rows can be shown."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from msadb.core.arrays import Array
from msadb.core.cells import Cells
from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.scoring.ranking import worst_first
from msadb.workspace.sources import Source, tree_of


@dataclass(frozen=True)
class Order:
    """`identity` is to the `row`, and `field` names one of the metadata."""

    kind: Literal["input", "name", "tree", "identity", "quality", "field"] = "input"
    row: int = 0
    field: str = ""

    @property
    def title(self) -> str:
        """What the rows are sorted by."""
        return self.field if self.kind == "field" else self.kind


@dataclass(frozen=True)
class Arranged:
    """The rows in order, and for each row the value that it was sorted by."""

    rows: Array | None
    values: list[str] | None = None
    tree: Tree | None = None
    note: str = ""


def orders(row: int, fields: list[str]) -> dict[Order, str]:
    """What there is to choose from."""
    return {
        Order(): "the input's order",
        Order("name"): "name",
        Order("tree"): "the guide tree",
        Order("identity", row): "identity to the cursor's row",
        Order("quality"): "quality, the worst first",
        **{Order("field", field=field): f"metadata: {field}" for field in fields},
    }


def arranged(source: Source, order: Order) -> Arranged:
    """Sort the rows. This may ask the store."""
    if order.kind == "name":
        return Arranged(np.array(source.rows_by_name()))
    if order.kind == "tree":
        tree, is_estimated = tree_of(source)
        note = "tree estimated from the rows" * is_estimated
        return Arranged(tree.leaf_order(), tree=tree, note=note)
    if order.kind == "identity":
        identities = np.array(source.identities(order.row))
        rows = np.lexsort((-identities, np.arange(source.height) != order.row))
        return Arranged(rows, [f"{share:6.1%}" for share in identities.tolist()])
    if order.kind == "quality":
        judged = source.quality()
        values = [", ".join(row.flags) or f"{row.consensus_identity or 0:.0%}" for row in judged]
        return Arranged(worst_first(judged), values, note="flags, or identity to the consensus")
    if order.kind == "field":
        if (texts := source.metadata().get(order.field)) is None:
            raise InputError(f"The project no longer has the field {order.field!r}.")
        return Arranged(Cells(texts).order(), texts)
    return Arranged(None)
