"""The chemical elements."""

from __future__ import annotations

import re

from saddlewalk.inputs.text import quoted

_TABLE = """
H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr
Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb
Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr
Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og
"""
SYMBOLS = tuple(_TABLE.split())


def element(label: str) -> str:
    """Return the symbol meant by ``be``, ``BE``, ``Be2`` or the atomic number ``4``."""
    if re.fullmatch("[0-9]{1,3}", label) and 1 <= int(label) <= len(SYMBOLS):
        return SYMBOLS[int(label) - 1]
    symbol = re.sub("[-_]?[0-9]+$", "", label).capitalize()
    if symbol not in SYMBOLS:
        raise ValueError(f"{quoted(label)} is not an element. Write a symbol or an atomic number.")
    return symbol
