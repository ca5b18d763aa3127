# Mukherjee: four first-order methods on fulvene (table 1).
title: Fulvene, Pariser-Parr-Pople model

ppp:
  geometry: |                    # bonds of 1.35 and 1.46 angstrom
    C 0  0.000000  1.350000
    C 0  0.000000  0.000000
    C 0  1.181165 -0.858166
    C 0 -1.181165 -0.858166
    C 0  0.730000 -2.130546
    C 0 -0.730000 -2.130546
  symmetry: auto
  resonance_ev: -2.4             # our choice: the paper does not give its parameters
  resonance_slope: 3.2
  repulsion_ev: 11.26
  repulsion_formula: ohno

space:
  active: {B1: 4, A2: 2}
  configurations:                # each state takes those of its own irrep
    # The ground state: the reference with its paired double and quadruple excitations.
    - 1b1^2 2b1^2 1a2^2
    - 1b1^2 2b1^2 3b1^2
    - 1b1^2 2b1^2 2a2^2
    - 1b1^2 2b1^2 4b1^2
    - 1b1^2 1a2^2 3b1^2
    - 1b1^2 1a2^2 2a2^2
    - 1b1^2 1a2^2 4b1^2
    - 2b1^2 1a2^2 3b1^2
    - 2b1^2 1a2^2 2a2^2
    - 2b1^2 1a2^2 4b1^2
    - 1b1^2 3b1^2 2a2^2
    - 1b1^2 3b1^2 4b1^2
    - 1b1^2 2a2^2 4b1^2
    - 2b1^2 3b1^2 2a2^2
    - 2b1^2 3b1^2 4b1^2
    - 2b1^2 2a2^2 4b1^2
    - 1a2^2 3b1^2 2a2^2
    - 1a2^2 3b1^2 4b1^2
    - 1a2^2 2a2^2 4b1^2
    # The excited states: highest occupied to lowest empty orbital.
    - 1b1^2 2b1^2 1a2 3b1

states:
  - {irrep: A1, multiplicity: 1}
  - {irrep: B2, multiplicity: 1}
  - {irrep: B2, multiplicity: 3}

optimizers: [trust-region, fixed-point-a1, fixed-point-a2, descent-unitary, descent-lowdin]
starts: [scf]

expected:
  - quantity: Ground state, energy
    value: -158.1366
    unit: eV
    where: {irrep: A1}
    source: Mukherjee, table 1
    cannot_match: &parameters The paper gives neither its parameters, its geometry nor its zero of energy.
  - quantity: Singlet, excitation energy
    value: 3.1644
    unit: eV
    where: {irrep: B2, multiplicity: 1}
    minus: {irrep: A1, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Triplet, excitation energy
    value: 2.4137
    unit: eV
    where: {irrep: B2, multiplicity: 3}
    minus: {irrep: A1, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Ground state, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: A1, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: &same The trust-region energy for the same Hamiltonian
  - quantity: Ground state, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: A1, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: A1, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: A1, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 1, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 1, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 1, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 1, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 3, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 3, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 3, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: B2, multiplicity: 3, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  # The paper's findings that should hold for any parameters.
  - quantity: Triplet less ground state
    value: 0
    must_be: above
    unit: eV
    where: {irrep: B2, multiplicity: 3}
    minus: {irrep: A1, multiplicity: 1}
    source: Mukherjee, table 1
  - quantity: Singlet less triplet
    value: 0
    must_be: above
    unit: eV
    where: {irrep: B2, multiplicity: 1}
    minus: {multiplicity: 3}
    source: Mukherjee, table 1
  - quantity: Ground state, iterations of fixed-point-a2 less those of fixed-point-a1
    value: 0
    must_be: below
    table: runs
    column: iterations
    where: {irrep: A1, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: fixed-point-a1}
    source: Mukherjee, section 6
