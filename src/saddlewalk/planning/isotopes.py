"""Checking a campaign's isotopes against its molecule."""

from __future__ import annotations

from saddlewalk.campaign.plan import Plan
from saddlewalk.errors import InputError
from saddlewalk.inputs.isotopes import symbol_of


def check_isotopes(plan: Plan) -> None:
    """Raise InputError for an isotope that would change nothing."""
    symbols = list(plan.molecule["symbols"]) if plan.molecule else []
    if plan.campaign.isotopes and (len(symbols) != 2 or len(plan.points) < 2):
        raise InputError(
            "isotopes",
            "they apply only to the levels and constants from a scan of a diatomic. Remove the "
            "key, or scan the bond of one.",
        )
    named = [symbol_of(name) for name in plan.campaign.isotopes]
    for k, symbol in enumerate(named):
        if named[: k + 1].count(symbol) > symbols.count(symbol):
            problem = (
                "one atom cannot be two isotopes" if symbol in symbols else f"there is no {symbol}"
            )
            raise InputError(
                f"isotopes[{k}]",
                f"{problem}. Name at most one isotope for each atom of {''.join(symbols)}.",
            )
