"""The way in which letters' script is written."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from napari_stroke.model.text.info import Direction

# Such as Gardiner's G17 or Aa1. Its Latin letters say nothing of the script that it stands for.
SIGN_CODE = re.compile(r"[A-Z][a-z]?[0-9]+(?:[A-Za-z](?![A-Za-z]?[0-9]))?")
# By the first word of a letter's Unicode name.
_IN_COLUMNS = ("CJK", "HIRAGANA", "KATAKANA", "MONGOLIAN", "PHAGS-PA")
_FIRST_COLUMN_LEFT = ("MONGOLIAN", "PHAGS-PA", "GREEK", "COPTIC")


def direction_of(letters: Iterable[str]) -> Direction | None:
    """The direction of most of these letters, or None if none has one."""
    votes = Counter(script[1] for letter in letters if (script := _script(letter)))
    return max(sorted(votes), key=votes.__getitem__, default=None)


def first_column_is_left(letters: Iterable[str]) -> bool:
    """Whether columns follow from left to right, and not as in hieratic or Chinese."""
    names = [script[0] for letter in letters if (script := _script(letter))]
    return 2 * sum(name in _FIRST_COLUMN_LEFT for name in names) > len(names)


@lru_cache(maxsize=4096)
def _script(letter: str) -> tuple[str, Direction] | None:
    for sign in SIGN_CODE.sub("", letter):
        kind = unicodedata.bidirectional(sign)
        if kind in ("L", "R", "AL") and unicodedata.category(sign) not in ("Cf", "Lm", "Co", "Cs"):
            name = unicodedata.name(sign, "").partition(" ")[0]
            return name, "ttb" if name in _IN_COLUMNS else "ltr" if kind == "L" else "rtl"
    return None
