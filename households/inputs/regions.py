"""Find the province or municipality that a user means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from gridspiral.core.errors import InputError
from households.inputs.municipalities import municipalities
from households.inputs.provinces import PROVINCES, is_province, province_code

_OTHER_NAMES = {
    "'s-Gravenhage": ("Den Haag", "The Hague", "Gravenhage"),
    "'s-Hertogenbosch": ("Den Bosch", "Hertogenbosch"),
    "Nuenen, Gerwen en Nederwetten": ("Nuenen", "Nuenen c.a."),
    "Súdwest-Fryslân": ("Zuidwest-Friesland",),
    "De Fryske Marren": ("De Friese Meren",),
    "Noardeast-Fryslân": ("Noordoost-Friesland",),
    "Tytsjerksteradiel": ("Tietjerksteradeel",),
    "Dantumadiel": ("Dantumadeel",),
    "Leeuwarden": ("Ljouwert",),
}
# Words before or after a name that say which kind is meant.
_KIND_WORDS = {
    "province": "provincie|province(?: of)?|pv",
    "municipality": "gemeente|municipality(?: of)?|city(?: of)?|stad|gm",
}


class Region(NamedTuple):
    """A province, whose code is its two letters, or a municipality, whose code is CBS's."""

    code: str
    name: str
    province: str

    @property
    def kind(self) -> str:
        """Either "province" or "municipality", as `Result.by` has them."""
        return "province" if self.code == self.province else "municipality"

    @property
    def described(self) -> str:
        """Words that fit no other region."""
        return f"the {self.kind} of {self.name}"


class AmbiguousName(InputError):
    """A name that several regions share."""

    def __init__(self, text: str, choices: Sequence[Region]) -> None:
        self.choices = choices
        codes = ", or ".join(f"{one.code} for {one.described}" for one in choices)
        super().__init__(f"Which '{text}' do you mean? Give {codes}.")


def find_region(text: str) -> Region:
    """Return the region with this name or code. Case, accents and punctuation do not matter."""
    words, kinds = _words(text).removeprefix("nl "), list(_KIND_WORDS)
    for kind, said in _KIND_WORDS.items():
        rest = re.sub(rf"^(?:the |de )?(?:{said}) | (?:{said})$", "", words)
        if rest != words:
            words, kinds = rest, [kind]
            break
    if number := re.fullmatch(r"(?:gm)?(\d{1,4})", words):
        words = f"pv{number[1]}" if kinds == ["province"] else f"gm{number[1]:0>4}"
    found = _by_spelling().get(_joined(words)) or _within_province(words)
    if is_province(words):
        found = list(dict.fromkeys([_by_spelling()[province_code(words).lower()][0], *found]))
    found = [region for region in found if region.kind in kinds]
    if len(found) > 1:
        raise AmbiguousName(text, found)
    if not found:
        raise InputError(
            f"'{text}' is no {' or '.join(kinds)} of 2025.{_suggestion(words)} Give a name, or a "
            "code such as GM0344 or UT. For a village, give its municipality."
        )
    return found[0]


def _within_province(words: str) -> list[Region]:
    """Read a name that is followed by its province or that province's initial: "Hengelo (O.)"."""
    splits = ((words[: gap.start()], words[gap.end() :]) for gap in re.finditer(" ", words))
    return [
        region
        for name, within in splits
        for region in _by_spelling().get(_joined(name), [])
        if region.kind == "municipality"
        and region.province.startswith(
            province_code(within) if is_province(within) else within.upper()
        )
    ]


def _suggestion(words: str) -> str:
    names = [spelling for spelling in _by_spelling() if spelling.isalpha() and len(spelling) > 2]
    typed = _joined(words)
    begun = [name for name in names if len(typed) > 3 and name.startswith(typed)]  # as "Alphen"
    nearest = begun or get_close_matches(typed, names, n=1)
    return f" Did you mean '{_by_spelling()[nearest[0]][0].name}'?" if nearest else ""


@cache
def _by_spelling() -> dict[str, list[Region]]:
    regions = [Region(code, name, code) for code, name in PROVINCES.items()]
    regions += map(Region._make, municipalities()[["name", "province"]].itertuples())
    found: dict[str, list[Region]] = {}
    for region in regions:
        plain = region.name.partition(" (")[0]  # CBS writes "Bergen (L.)"
        spellings = [region.code, region.name, plain, *_OTHER_NAMES.get(region.name, ())]
        for spelling in dict.fromkeys(_joined(_words(one)) for one in spellings):
            found.setdefault(spelling, []).append(region)
    return found


def _words(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z0-9]+", letters.lower()))


def _joined(words: str) -> str:
    return words.replace(" ", "")
