"""The rows and files of a relaxed state's vibrations."""

from __future__ import annotations

from saddlewalk.geometry.files import molden_modes, xyz_frame
from saddlewalk.geometry.tracking import Tracker
from saddlewalk.geometry.vibrations import (
    Mode,
    Vibrations,
    force_constants,
    usable_directions,
    vibrations,
)
from saddlewalk.geometry.way_down import symmetry_at, way_down
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.storage.store import Store
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.tables import Row, Rows


def tracker_at(store: Store, name: str) -> Tracker:
    """Return a tracker that starts from a relaxed state in the store."""
    state = store.read_state(name)
    surface = McscfSurface(build_hamiltonian(state.system), state.wavefunction.space)
    return Tracker(McscfPoint.of(surface, state.wavefunction), store, name.removesuffix(".h5"))


def displace_share(tracker: Tracker, share: int, shares: int) -> None:
    """Compute every so-manyth direction, so that ``vibration_rows`` finds it in the store."""
    for number, direction in list(usable_directions(tracker.start))[share::shares]:
        force_constants(tracker, number, direction)


def vibration_rows(tracker: Tracker, stem: str) -> Rows:
    """Yield the modes, their Molden file, the ways down, and what the state's own row gains."""
    found, start = vibrations(tracker), tracker.start
    symbols, imaginary = start.molecule.symbols, len(found.imaginary)
    sentences = []
    for number, mode in enumerate(found.modes, start=1):
        name = f"{stem}-down{number}.xyz" if number <= imaginary else ""
        yield "vibrations", {
            "mode": number, "wavenumber_per_cm": mode.wavenumber,
            "mode_irrep": mode.irrep, "way_down": name,
        }  # fmt: skip
        if name:
            title = f"pushed along mode {number}, {-mode.wavenumber:.0f}i per cm"
            yield "_files", {"name": name, "text": xyz_frame(symbols, way_down(start, mode), title)}
        if name and number == 1:
            sentences.append(_saddle_point(tracker, mode, imaginary, name))
    row: Row = {"zero_point_hartree": found.zero_point_energy, "modes": ""}
    if imaginary or not found.left_out:
        row["imaginary_modes"] = imaginary
    if found.modes:
        row["modes"] = f"{stem}-modes.molden"
        text = molden_modes(symbols, start.positions, found.modes)
        yield "_files", {"name": row["modes"], "text": text}
    yield "_harmonic", row | {"remark": " ".join(sentences + _left_out(found))}


def _saddle_point(tracker: Tracker, mode: Mode, count: int, name: str) -> str:
    group, irrep = symmetry_at(tracker.start, way_down(tracker.start, mode))
    modes = "an imaginary mode of" if count == 1 else f"{count} imaginary modes, up to"
    symmetry = "has no symmetry" if group == "C1" else f"has the group {group}"
    called = f"; there the state is {irrep}" if irrep and group != "C1" else ""
    return (
        f"It is a saddle point, with {modes} {-mode.wavenumber:.0f}i cm⁻¹. To go on down, start "
        f"from {name}, which {symmetry}{called}."
    )


def _left_out(found: Vibrations) -> list[str]:
    if not found.left_out:
        return []
    cause = (
        "the state does not change smoothly when the atoms move along them"
        if found.lost
        else "the state is degenerate, and is followed only within its linear group"
    )
    total = found.left_out + len(found.modes)
    return [f"Of its {total} modes, {found.left_out} are left out: {cause}."]
