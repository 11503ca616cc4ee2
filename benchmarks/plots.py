"""Plots of saved tables, as SVG and PNG. Only this module needs matplotlib."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.tables import PEERS_NOTE, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OWN_COLOUR, PEER_COLOUR = "#0072b2", "#666666"
# Okabe and Ito's colours, which stay apart for the colour-blind.
COLOURS = (OWN_COLOUR, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^DvPX"
_PANEL_INCHES = 3.7, 3.0
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "msadb",
}


def draw(plot: Callable[..., None], *arguments: Any) -> None:
    """Call a plotting function, or say why not."""
    if find_spec("matplotlib") is None:
        print("\nmatplotlib is not installed, so there is no plot. Install it and use --redraw.")
    else:
        plot(*arguments)


def saved_tables(folder: Path, pattern: str = "*.tsv") -> dict[str, Table]:
    """A folder's tables, by their paths in it without the extension."""
    files = sorted(folder.glob(pattern))
    if not files:
        raise SystemExit(f"{folder} has no tables to plot. Run the benchmark first.")
    return {str(file.relative_to(folder).with_suffix("")): Table.load(file) for file in files}


def notes_of(tables: Iterable[Table]) -> list[str]:
    """The tables' machines, and one line with all their peers."""
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    lists = [note.removeprefix(PEERS_NOTE) for note in notes if note.startswith(PEERS_NOTE)]
    peers = dict.fromkeys(peer for listed in lists for peer in listed.split(", "))
    machines = [note for note in notes if not note.startswith(PEERS_NOTE)]
    return machines + [PEERS_NOTE + ", ".join(peers)] * bool(peers)


@contextmanager
def panels(target: Path, count: int, notes: list[str], across: int = 3) -> Iterator[list["Axes"]]:
    """Axes to draw on, which are then saved as `target`.svg and .png with the notes below."""
    import matplotlib
    from matplotlib.figure import Figure

    down = -(-count // across)
    across = -(-count // down)
    width = max(_PANEL_INCHES[0] * across, 5.0)
    lines = [part for note in notes for part in textwrap.wrap(note, int(18 * width))]
    with matplotlib.rc_context(_STYLE):
        size = width, _PANEL_INCHES[1] * down + 0.12 * len(lines)
        figure = Figure(figsize=size, layout="constrained")
        figure.supxlabel("\n".join(lines), fontsize=6.5, color=PEER_COLOUR)
        yield [figure.add_subplot(down, across, at + 1) for at in range(count)]
        figure.savefig(f"{target}.svg", metadata={"Date": None, "Creator": None})
        figure.savefig(f"{target}.png", dpi=130)
    print(f"\nThe plot is {target}.svg, and .png.")


def log_axis(axes: "Axes", which: str) -> None:
    """Make "x" or "y" logarithmic, with plain numbers. Call it once the data are drawn."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    steps = (1,) if high > 3000 * low else (1, 3) if high > 30 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps if high > 4 * low else range(1, 10)))
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_minor_formatter(NullFormatter())


def curves(axes: "Axes", table: Table, by: str, x: str, y: str, order: list[Any]) -> None:
    """A line for each value of `by`, in the style of its place in `order`.

    A column "`y` ±" gives error bars. If `x` holds names, the points stand unjoined, side by side.
    """
    names = [value for value in table.split(x) if isinstance(value, str)]
    for name, group in table.split(by).items():
        place, rows = order.index(name) % len(COLOURS), [r for r in group.rows if r[y] is not None]
        if not rows:
            continue
        errors = [row[f"{y} ±"] or 0 for row in rows] if f"{y} ±" in group.columns else None
        points = [row[x] for row in rows], [row[y] for row in rows]
        style = {"color": COLOURS[place], "marker": _MARKERS[place], "markersize": 4}
        if names:
            shift = 0.6 * ((order.index(name) + 0.5) / len(order) - 0.5)
            points = [names.index(label) + shift for label in points[0]], points[1]
            style["linestyle"] = "none"
        axes.errorbar(*points, errors, label=name, linewidth=1.2, **style)
    axes.set(xlabel=x, ylabel=y)
    if names:
        axes.set(xticks=range(len(names)), xticklabels=names, xlim=(-0.5, len(names) - 0.5))
        axes.grid(False, axis="x")


def shared_legend(every: list["Axes"], across: int = 4) -> None:
    """One legend above all panels, where it hides nothing."""
    handles = {}
    for axes in every:
        handles |= {
            name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    every[0].figure.legend(handles.values(), handles, loc="outside upper center", ncols=across)


def bars(axes: "Axes", values: Mapping[str, float], label: str) -> None:
    """A bar with its value for each name, from the top down."""
    colours = [colour_of(name) for name in values]
    axes.bar_label(axes.barh(list(values), list(values.values()), color=colours), fmt=" %.3g")
    axes.set(xlabel=label)
    axes.invert_yaxis()
    axes.margins(x=0.25)
    axes.grid(False, axis="y")


def colour_of(name: str) -> str:
    """msadb stands out from its peers."""
    return OWN_COLOUR if name.startswith("msadb") else PEER_COLOUR


def label_points(axes: "Axes", points: Mapping[str, tuple[float, float]]) -> None:
    """Name each point where the name covers least. The layout must be final."""
    from matplotlib.transforms import Bbox

    frame = axes.get_window_extent()
    centres = axes.transData.transform(list(points.values()))
    taken = [Bbox([centre - 5, centre + 5]) for centre in centres]
    sides = [(1, 0), (-1, 0), (0, 1), (0, -1), *product((1, -1), repeat=2)]

    def area(box: Any) -> float:
        return box.width * box.height if box else 0.0

    for name, point in points.items():
        candidates = []
        for distance, (right, up) in product((6, 18, 30), sides):
            text = axes.annotate(
                name,
                point,
                (distance * right, distance * up),
                textcoords="offset points",
                ha=("center", "left", "right")[right],
                va=("center", "bottom", "top")[up],
                color=colour_of(name),
                in_layout=False,
            )
            box = text.get_window_extent().padded(1)
            lost = sum(area(Bbox.intersection(box, other)) for other in taken)
            lost += area(box) - area(Bbox.intersection(box, frame))
            candidates.append((round(lost), len(candidates), text, box))
            text.remove()
        _, rank, text, box = min(candidates)
        axes.add_artist(text)
        taken.append(box)
        if rank >= len(sides):
            line = {"arrowstyle": "-", "color": "#aaaaaa", "linewidth": 0.6, "shrinkA": 0}
            axes.annotate("", point, text.xyann, textcoords="offset points", arrowprops=line)
