"""Running a model in this process: one copy of it for all threads, and the same bits from each."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.embeddings.catalogue import LanguageModel
from msadb.embeddings.network import Network
from msadb.embeddings.projection import projected, projection
from msadb.embeddings.weights import check_extra, check_weights, weights_file

_networks: dict[str, Network] = {}
_loading, _counting = threading.Lock(), threading.Lock()
_running, _limits = 0, ExitStack()


def embedded(model: LanguageModel, protein: str) -> Array:
    """A protein's bytes; see `projection`. They depend on no other sequence."""
    network = loaded(model)
    with _one_blas_thread():
        return projected(network.states(protein, model.layers), projection(model.name))


def loaded(model: LanguageModel) -> Network:
    """The network. It stays in memory until `unload`, or until another one is wanted."""
    with _loading:
        if model.name not in _networks:
            check_extra()
            from safetensors.numpy import load_file

            _networks.clear()
            file = weights_file(model, Monitor())
            check_weights(model, file)
            _networks[model.name] = Network(load_file(file))
        return _networks[model.name]


def unload() -> None:
    """Give back the network's memory."""
    with _loading:
        _networks.clear()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """A product that BLAS shares out among threads may differ in its last bits."""
    from threadpoolctl import threadpool_limits

    global _running
    with _counting:
        if not _running:
            _limits.enter_context(threadpool_limits(1, "blas"))
        _running += 1
    try:
        yield
    finally:
        with _counting:
            _running -= 1
            if not _running:
                _limits.close()
