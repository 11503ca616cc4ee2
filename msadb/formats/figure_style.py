"""What a user chooses about a figure."""

from dataclasses import dataclass

from msadb.core.alphabet import Alphabet
from msadb.core.colours import colour_groups
from msadb.core.errors import InputError

FIGURE_FORMATS = ("svg", "png", "pdf")
TRACKS = ("logo", "conservation", "confidence", "segments")
PLAIN = "plain"
_NARROWEST, _WIDEST = 50, 5000


@dataclass(frozen=True)
class FigureStyle:
    """`page_width` is in millimetres. The ruler counts the residues of the row `number_by`."""

    colours: str = "standard"
    tracks: tuple[str, ...] = ("confidence", "segments")
    page_width: float = 180
    number_by: str | None = None

    def __post_init__(self) -> None:
        if self.colours != PLAIN:
            colour_groups(Alphabet.PROTEIN, self.colours)  # Refuses an unknown scheme.
        if unknown := [track for track in self.tracks if track not in TRACKS]:
            raise InputError(
                f"Unknown track {unknown[0]!r}. Use some of {', '.join(TRACKS)}, or none."
            )
        if not _NARROWEST <= self.page_width <= _WIDEST:
            raise InputError(
                f"A page cannot be {self.page_width:g} mm wide. "
                f"Give {_NARROWEST} to {_WIDEST:,} millimetres."
            )

    @classmethod
    def chosen(
        cls,
        colours: str | None,
        tracks: str | None,
        page_width: float | None,
        number_by: str | None,
    ) -> "FigureStyle":
        """The style from options that may be absent. `tracks` has commas between the names."""
        names = cls.tracks if tracks is None else tracks.lower().replace(",", " ").split()
        return cls(
            colours or cls.colours,
            tuple(name for name in names if name != "none"),
            cls.page_width if page_width is None else page_width,
            number_by,
        )

    def check(self, format: str) -> None:
        """Refuse choices that this format would ignore."""
        possible = FigureStyle(self.colours) if format == "html" else FigureStyle()
        if format not in FIGURE_FORMATS and self != possible:
            raise InputError(
                f"The format {format} cannot show these options for figures. "
                "Write .svg, .png or .pdf, or leave them out."
            )
