"""Names of point groups, irreps, orbitals and configurations, however they are typed."""

from __future__ import annotations

import re
import unicodedata

from saddlewalk.errors import suggest
from saddlewalk.inputs.text import quoted

GROUPS = ("C1", "Cs", "Ci", "C2", "C2v", "C2h", "D2", "D2h", "Coov", "Dooh")

_GREEK = {"σ": "sigma", "π": "pi", "δ": "delta", "φ": "phi", "γ": "gamma"}
_SIGNS = {"∑": "σ", "∏": "π", "∆": "δ", "−": "-", "–": "-", "′": "'", "’": "'", "”": '"', "∞": "oo"}
_PLAIN = str.maketrans(_SIGNS | dict.fromkeys("_^{}$\\ ", ""))
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_LINEAR = re.compile(r"(sigma|pi|delta|phi|gamma)([-+]?)([gu]?)([-+]?)")
_ABELIAN = re.compile(r"[ab][1-3]?[gu]?|a['\"]")
_ORBITAL = re.compile(r"([0-9]{1,4})([^^]*)(?:\^([0-9]{1,2}))?")
_GROUP_WORDS = {"auto": "auto", "true": "auto", "yes": "auto", "on": "auto"}
_GROUP_WORDS |= dict.fromkeys(("none", "false", "no", "off"), "C1")
_GROUP_WORDS |= {"cinfv": "Coov", "dinfh": "Dooh"} | {group.lower(): group for group in GROUPS}


def _plain(text: str) -> str:
    word = unicodedata.normalize("NFKC", text).translate(_PLAIN).casefold().replace("''", '"')
    return "".join(_GREEK.get(letter, letter) for letter in word)


def point_group(text: str) -> str:
    """Return ``auto`` or one of `GROUPS`; ``none`` is C1."""
    if group := _GROUP_WORDS.get(_plain(text)):
        return group
    raise ValueError(
        f"{quoted(text)} is not D2h, one of its subgroups or a linear group. "
        + suggest(text, ("auto", "none", *GROUPS[1:]))
    )


def state_irrep(text: str) -> str:
    """Return the canonical name (Sigma_g-, Pi_u, B2u, A") of an irrep, or else ``text``."""
    word = _plain(text)
    if match := _LINEAR.fullmatch(word):
        letter, early_sign, parity, late_sign = match.groups()
        return letter.capitalize() + (parity and f"_{parity}") + early_sign + late_sign
    return word.capitalize() if _ABELIAN.fullmatch(word) else text


def orbital_species(text: str) -> str:
    """Return the canonical name (sigma, pi_u, B2u) of a kind of orbital, or else ``text``."""
    if _LINEAR.fullmatch(_plain(text)):
        name = state_irrep(text).lower()
        return name.removesuffix("+") if name.startswith("sigma") else name
    return state_irrep(text)


def parse_configuration(text: str) -> tuple[tuple[int, str, int], ...]:
    """Return (orbital number, species, occupation) for each term of, say, ``4sigma^2 1pi^4``.

    A term without a species, as in ``3^2 4 5``, is of species A, the only one without symmetry.

    Raises:
        ValueError: The text is not a configuration.
    """
    marked = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0].translate(_SUPERSCRIPTS)} ", text)
    marked = re.sub(r"\)\^?(?=[0-9])", "^", re.sub(r"[{}$]", "", marked))
    terms = tuple(_term(word) for word in re.sub(r"[(),]", " ", marked).split())
    if not terms:
        raise ValueError("the configuration is empty. Write one such as '4sigma^2 1pi^4'.")
    if len({term[:2] for term in terms}) < len(terms):
        raise ValueError(f"{quoted(text)} names an orbital twice. Give each one once.")
    return terms


def _term(word: str) -> tuple[int, str, int]:
    # After a Greek letter a digit can only be an occupation; in 3a12 it could be anything.
    match = _ORBITAL.fullmatch(word)
    if match and not match[3] and _LINEAR.fullmatch(_plain(match[2][:-1])) and word[-1].isdigit():
        match = _ORBITAL.fullmatch(f"{word[:-1]}^{word[-1]}")
    if not match or int(match[1]) < 1 or re.search("[0-9]{2}", match[2]):
        raise ValueError(
            f"{quoted(word)} is not an orbital with its occupation. Write its number, its "
            "species and ^occupation, as in '4sigma^2 1pi^4' or '3a1^2 1b1 2b1'."
        )
    return int(match[1]), orbital_species(match[2] or "A"), int(match[3] or 1)


def canonical_configuration(text: str) -> str:
    """Return a configuration in the one spelling that the campaign stores."""
    return " ".join(
        f"{number}{species.lower()}" + ("" if occupation == 1 else f"^{occupation}")
        for number, species, occupation in parse_configuration(text)
    )
