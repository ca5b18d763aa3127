# Mukherjee's four first-order methods in a non-orthogonal basis: LiH with two active orbitals.
title: LiH, 6-31G

molecule:
  geometry: |
    Li 0 0 0
    H  0 0 3.015
  unit: bohr
  basis: 6-31g

space:
  core: {sigma: 1}
  active: {sigma: 2}

states:
  - {irrep: Sigma+}

optimizers: [trust-region, fixed-point-a1, fixed-point-a2, descent-unitary, descent-lowdin]
starts: [scf]

expected:
  - quantity: Ground state, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Sigma+, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: &same The trust-region energy for the same Hamiltonian
  - quantity: Ground state, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Sigma+, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Sigma+, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Sigma+, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
