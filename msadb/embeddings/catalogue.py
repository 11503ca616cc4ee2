"""The language models that msadb knows, each at one revision."""

from typing import NamedTuple


class LanguageModel(NamedTuple):
    """Where its weights are, which of its `layers` are read, and its residues a second."""

    name: str
    repository: str
    revision: str
    size: int
    sha256: str
    layers: tuple[int, ...]
    speed: int


_SMALL = LanguageModel(
    "esm2-35m",
    "facebook/esm2_t12_35M_UR50D",
    "6fbf070e65b0b7291e7bbcd451118c216cff79d8",
    136_008_798,
    "e35647818e0e064351d4531ed480d225a002567b4b2b93ad3a9246d753150fc0",
    (6, 8, 10, 12),
    900,
)
_LARGE = LanguageModel(
    "esm2-150m",
    "facebook/esm2_t30_150M_UR50D",
    "a695f6045e2e32885fa60af20c13cb35398ce30c",
    595_257_706,
    "c3f1da8aea53bddd32c246c86168c23b9fd72341fb9db9a94436f855f5053566",
    (15, 20, 25, 30),
    220,
)
MODELS = {model.name: model for model in (_SMALL, _LARGE)}
