"""The Molden files of a scan, written by its jobs so that the last step need not."""

from __future__ import annotations

from saddlewalk.exchange.molden import write_molden
from saddlewalk.failures import Product, contained
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.jobs.work import Work
from saddlewalk.naming import molden_name
from saddlewalk.states import Goal


def write_molden_files(work: Work) -> None:
    """Write those of a job's points. The last step makes up for any that fails, or says why not."""
    for (position, multiplicity, irrep), rows in work.received("states").items():
        site = work.site(position) if position in work.positions else None
        if not (site and isinstance(site.system, Molecule)):
            continue
        for row in (row for row in rows if row["checkpoint"]):
            name = molden_name(
                site.values, multiplicity, irrep, Goal.of(row).label(work.plan.names)
            )
            with contained([], Product.ORBITALS, "Molden file"):
                state = site.store.read_state(row["solution"])
                write_molden(
                    work.results / name, site.system, state.wavefunction, row["checkpoint"]
                )
