"""Finding a model's weights on this machine, or downloading them, and checking them."""

import hashlib
import logging
import os
import tempfile
from importlib.util import find_spec
from pathlib import Path

from msadb.core.errors import InputError, JobError
from msadb.core.monitor import Monitor
from msadb.core.units import format_bytes
from msadb.embeddings.catalogue import LanguageModel

_FILE = "model.safetensors"
_TIMEOUT_SECONDS = 60


def check_extra() -> None:
    """Refuse if the packages that run a model are missing."""
    if not all(map(find_spec, ("safetensors", "threadpoolctl"))):
        raise InputError(
            "Embeddings need an extra of msadb. Install it: pip install 'msadb[embeddings]'"
        )


def local_weights(model: LanguageModel) -> Path | None:
    """The model's file if this machine has it. With `MSADB_MODELS`, it must be in that folder."""
    if not (named := os.environ.get("MSADB_MODELS")):
        return next(filter(os.path.isfile, (_downloaded(model), _in_hub_cache(model))), None)
    folder = Path(named).expanduser()
    usual = folder / _folder_name(model) / _FILE
    places = [usual, *(folder / name / _FILE for name in (model.repository, model.name))]
    places += [_in_hub_cache(model, hub) for hub in (folder, folder / "hub")]
    if os.path.isfile(bare := folder / _FILE) and bare.stat().st_size == model.size:  # noqa: PTH113
        places.append(bare)
    if found := next(filter(os.path.isfile, places), None):
        return found
    raise InputError(
        f"MSADB_MODELS names {folder}, which does not have {model.name}. Save {_url(model)} "
        f"({format_bytes(model.size)}) as {usual}, or unset MSADB_MODELS to let msadb download it."
    )


def weights_file(model: LanguageModel, monitor: Monitor) -> Path:
    """The model's file, which is downloaded if need be."""
    return local_weights(model) or _download(model, monitor)


def check_weights(model: LanguageModel, file: Path) -> None:
    """Refuse any other content than that of the model's revision."""
    try:
        size = file.stat().st_size
        with file.open("rb") as stream:
            found = size == model.size and hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}). Check its rights.") from None
    if found != model.sha256:
        fault = "it has another checksum" if found else f"it has {size:,} of {model.size:,} bytes"
        remedy = f"Replace it with {_url(model)}"
        if file == _downloaded(model):
            remedy = "Delete it, and msadb will download it again."
        raise InputError(f"{file} is not the whole of {model.name}: {fault}. {remedy}")


def _download(model: LanguageModel, monitor: Monitor) -> Path:
    import httpx

    target, size = _downloaded(model), format_bytes(model.size)
    offline = (
        f"Without a network, save that file as FOLDER/{_folder_name(model)}/{_FILE}, and set "
        "MSADB_MODELS=FOLDER."
    )
    failure = f"Cannot download {model.name} ({size}) from {_url(model)}"
    if os.environ.get("HF_HUB_OFFLINE", "").lower() in ("1", "true", "yes", "on"):
        raise JobError(f"{failure}: HF_HUB_OFFLINE is set. {offline}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Several jobs may download at once, and none may see another's half.
        with tempfile.TemporaryDirectory(dir=target.parent, prefix="partial-") as folder:
            part, found = Path(folder, _FILE), hashlib.sha256()
            request = httpx.stream(
                "GET", _url(model), follow_redirects=True, timeout=_TIMEOUT_SECONDS
            )
            with request as response, part.open("wb") as stream:
                if response.is_error:
                    raise JobError(f"{failure}: the answer was {response.status_code}. {offline}")
                logging.getLogger("msadb").info(
                    "Downloading %s (%s) into %s, this once.", model.name, size, target.parent
                )
                monitor.begin(f"Downloading {model.name} ({size})", model.size)
                for chunk in response.iter_bytes(1 << 20):
                    found.update(chunk)
                    monitor.advance(stream.write(chunk))
                    if stream.tell() > model.size:
                        break
            if found.hexdigest() != model.sha256:
                raise JobError(f"{failure}: what came is cut or wrong. Try again. {offline}")
            part.replace(target)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise JobError(f"{failure}: {cause}. {offline}") from None
    except OSError as error:
        raise JobError(
            f"{failure} into {target.parent}: {error.strerror}. Make room there. {offline}"
        ) from None
    return target


def _url(model: LanguageModel) -> str:
    hub = os.environ.get("HF_ENDPOINT") or "https://huggingface.co"
    return f"{hub.rstrip('/')}/{model.repository}/resolve/{model.revision}/{_FILE}"


def _folder_name(model: LanguageModel) -> str:
    return model.repository.partition("/")[2]


def _cache_folder(program: str) -> Path:
    import platformdirs

    return platformdirs.user_cache_path(program)


def _downloaded(model: LanguageModel) -> Path:
    return _cache_folder("msadb") / "models" / _folder_name(model) / _FILE


def _in_hub_cache(model: LanguageModel, hub: Path | None = None) -> Path:
    """Where Hugging Face's own programs keep it."""
    home = os.environ.get("HF_HOME") or _cache_folder("huggingface")
    hub = hub or Path(os.environ.get("HF_HUB_CACHE") or Path(home, "hub"))
    folder = "models--" + model.repository.replace("/", "--")
    return hub / folder / "snapshots" / model.revision / _FILE
