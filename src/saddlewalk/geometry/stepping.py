"""geomeTRIC, one step at a time, so that a step which loses the state can be taken back.

Its own loop has no way to refuse a geometry. Nothing here writes a file or prints.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from geometric import internal
from geometric.errors import Error as GeometricError
from geometric.molecule import Molecule as Topology
from geometric.optimize import OPT_STATE, Optimizer
from geometric.params import OptParams

from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.geometry.objectives import NoStepError
from saddlewalk.geometry.request import Held
from saddlewalk.geometry.structure import elements, is_straight
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.hamiltonian.molecule import Molecule, centre_of_charge
from saddlewalk.optimizers.machinery.walk import NUMERICAL_ERRORS

_SETTINGS = {
    # Gaussian's tight forces, 1.5e-5 hartree per bohr, fix a stretch to a tenth of a wavenumber.
    "convergence_set": "INTERFRAG_TIGHT",
    "convergence_cmax": 1e-4,  # ångström or degrees, for a held coordinate
    "enforce": 0.1,  # held coordinates are restored exactly after each step
    "check": 1,  # bonds break and angles straighten in excited states, so look after every step
    "tmax": 0.2,  # ångström; after a longer step, an excited state is hard to recognize
    "maxiter": 10**6,  # the caller counts
}
_MOST_REBUILDS = 5  # of the coordinates, within one step


class Stepper:
    """Proposes geometries that lower a function, keeping a molecule's symmetry.

    Positions and gradients have the shape (atoms, 3), in bohr and hartree per bohr.
    """

    def __init__(self, molecule: Molecule, held: Held, value: float, gradient: Array) -> None:
        self._symmetry, self._held, self._answer = AtomSymmetry.of(molecule), held, _Answer()
        positions, topology = np.array(molecule.coordinates), Topology()
        self._centre = centre_of_charge(molecule.symbols, positions)
        topology.elem, topology.xyzs = elements(molecule.symbols), [positions * BOHR_IN_ANGSTROM]
        with _quietly():
            topology.build_topology()
            fixed = [part for atoms in held for part in _primitives(atoms, positions)]
            coordinates = internal.DelocalizedInternalCoordinates(
                topology,
                build=True,
                constraints=fixed or None,
                cvals=[part.value(positions) for part in fixed] or None,
                conmethod=1 if fixed else 0,
            )
            settings = OptParams(**_SETTINGS)
            self._optimizer = optimizer = Optimizer(
                positions.ravel(), topology, coordinates, self._answer, None, settings, False
            )
            self._answer.give(value, gradient)
            optimizer.calcEnergyForce()
            optimizer.prepareFirstStep()
            mean, largest = optimizer.calcGradNorm()
        self.converged = mean < settings.Convergence_grms and largest < settings.Convergence_gmax

    def propose(self) -> Array:
        """Return the next geometry. Answer it with ``tell`` or ``shorten``."""
        optimizer = self._optimizer
        with _quietly():
            for _ in range(_MOST_REBUILDS):
                optimizer.step()
                if optimizer.state == OPT_STATE.NEEDS_EVALUATION:
                    positions = self._symmetry.symmetrized(optimizer.X.reshape(-1, 3))
                    positions += self._centre - centre_of_charge(self._symmetry.symbols, positions)
                    optimizer.X = positions.flatten()
                    return positions
        raise NoStepError("geomeTRIC's internal coordinates fail at this geometry.")

    def tell(self, value: float, gradient: Array) -> bool:
        """Give the function at the proposed geometry. Return whether the step stands."""
        self._answer.give(value, gradient)
        with _quietly():
            self._optimizer.calcEnergyForce()
            self._optimizer.evaluateStep()
        self.converged = self._optimizer.state == OPT_STATE.CONVERGED
        return not self._answer.rejected

    def shorten(self, share: float) -> float:
        """Take the proposed step back, and limit the next to a share of it.

        Returns:
            The new limit on the root mean square of the atoms' displacements, in bohr.
        """
        optimizer = self._optimizer
        optimizer.X, optimizer.Y = optimizer.Xprev.copy(), optimizer.Yprev.copy()
        optimizer.trust = share * optimizer.cnorm
        return float(optimizer.trust / BOHR_IN_ANGSTROM)

    def free_part(self, gradient: Array) -> Array:
        """Return a gradient without its part along the held coordinates."""
        coordinates, positions = self._optimizer.IC, self._optimizer.X
        if not self._held:
            return gradient
        return np.reshape(coordinates.calcGradProj(positions, gradient.flatten()), gradient.shape)

    def revise(self, value: float, gradient: Array) -> None:
        """Go on with a slightly different function, given at the last geometry that stands."""
        optimizer = self._optimizer
        optimizer.E, optimizer.gradx = value, gradient.flatten()
        optimizer.G = optimizer.IC.calcGrad(optimizer.X, optimizer.gradx).flatten()
        optimizer.state, self.converged = OPT_STATE.NEEDS_EVALUATION, False


class _Answer:
    """What geomeTRIC calls an engine. This one is told the result beforehand."""

    def give(self, value: float, gradient: Array) -> None:
        self._result, self.rejected = {"energy": value, "gradient": gradient.flatten()}, False

    def calc(self, *_: Any, **__: Any) -> dict[str, Any]:
        return self._result

    def load_guess_files(self, _: None) -> None:
        """Take note: geomeTRIC calls this when it goes back a step."""
        self.rejected = True

    def save_guess_files(self, _: None) -> None: ...

    def clearCalcs(self) -> None: ...


def _primitives(atoms: tuple[int, ...], positions: Array) -> list[Any]:
    """Return geomeTRIC's form of a held coordinate, with the atoms in its order."""
    if len(atoms) == 4:
        return [internal.Dihedral(*(atoms if atoms[1] < atoms[2] else atoms[::-1]))]
    atoms = atoms if atoms[0] < atoms[-1] else atoms[::-1]
    if len(atoms) == 2:
        return [internal.Distance(*atoms)]
    if is_straight(positions[list(atoms)]):  # an angle has no derivative there
        return [internal.LinearAngle(*atoms, axis) for axis in (0, 1)]
    return [internal.Angle(*atoms)]


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence geomeTRIC's coloured log, and turn its errors into ours."""
    logger = logging.getLogger("geometric.nifty")
    was, logger.disabled = logger.disabled, True
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            yield
    except (GeometricError, *NUMERICAL_ERRORS) as error:
        words = " ".join(str(error).split(".")[0].split())
        raise NoStepError(f"geomeTRIC cannot go on: {words}.") from error
    finally:
        logger.disabled = was
