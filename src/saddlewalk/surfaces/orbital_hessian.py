"""Derivatives of the energy by orbital rotations, at fixed CI coefficients.

Indices and the parity η are those of ``frame``.
"""

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.surfaces.frame import Densities, Frame


def orbital_gradient(frame: Frame, densities: Densities) -> Array:
    """Return ∂E/∂κ_ap = 2(F_ap − F_pa) for the non-redundant rotations."""
    surface = frame.surface
    return surface.rotations.from_pairs(
        2 * frame.generalized_fock(densities)[surface.layout.pairs], +1
    )


def orbital_hessian(frame: Frame, densities: Densities, crossed: Array, parity: int) -> Array:
    """Return the orbital block of 2(A − ηB).

    The second-order energy is Σ x_ap Y_ap,bq x_bq − tr(xᵀ F x), with F the generalized Fock
    matrix and Y_ap,bq = h_ab D_pq + Σ (ab|rs) d_pqrs + Σ (ar|bs) (η d_prqs + d_prsq).

    Args:
        crossed: d_tuvw + η d_tuwv over the active orbitals.
    """
    layout, rotations = frame.surface.layout, frame.surface.rotations
    a, p = layout.pairs
    core, active = slice(layout.core_pairs), slice(layout.core_pairs, None)
    b, t = a[active], p[active] - layout.n_core
    same_a, same_p = a[:, None] == a, p[:, None] == p
    y = np.empty((len(a), len(a)))

    response = frame.core_response(parity)
    fock = frame.inactive_fock + frame.active_fock(densities.one)
    y[core, core] = 2 * (response[core] + same_p[core, core] * fock[a[core, None], a[core]])
    y[active, core] = (same_a[active, active] * densities.one[t[:, None], t]) @ response[active]
    y[core, active] = y[active, core].T
    both_active = (
        np.multiply.outer(densities.one, frame.inactive_fock)
        + np.tensordot(densities.two / 2, frame.coulomb, 2)
        + np.tensordot(parity * crossed.transpose(0, 2, 1, 3), frame.exchange, 2)
    )
    y[active, active] = both_active[t[:, None], t, b[:, None], b]

    generalized = frame.generalized_fock(densities)
    generalized = (generalized + generalized.T) / 2
    y -= same_p * generalized[a[:, None], a]
    y -= (same_a & (a >= layout.n_occupied)) * generalized[p[:, None], p]
    return 2 * rotations.from_pairs(rotations.from_pairs(y, parity).T, parity)
