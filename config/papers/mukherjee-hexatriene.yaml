# Mukherjee: four first-order methods on hexatriene (table 1).
title: Hexatriene, Pariser-Parr-Pople model

ppp:
  geometry: |                    # bonds of 1.35 and 1.46 angstrom
    C 0  1.264397  2.755000
    C 0  1.264397  1.405000
    C 0  0.000000  0.675000
    C 0  0.000000 -0.675000
    C 0 -1.264397 -1.405000
    C 0 -1.264397 -2.755000
  symmetry: auto
  resonance_ev: -2.4             # our choice: the paper does not give its parameters
  resonance_slope: 3.2
  repulsion_ev: 11.26
  repulsion_formula: ohno

space:
  active: {Au: 3, Bg: 3}
  configurations:                # each state takes those of its own irrep
    # The ground state: the reference with its paired double and quadruple excitations.
    - 1au^2 1bg^2 2au^2
    - 1au^2 1bg^2 2bg^2
    - 1au^2 1bg^2 3au^2
    - 1au^2 1bg^2 3bg^2
    - 1au^2 2au^2 2bg^2
    - 1au^2 2au^2 3au^2
    - 1au^2 2au^2 3bg^2
    - 1bg^2 2au^2 2bg^2
    - 1bg^2 2au^2 3au^2
    - 1bg^2 2au^2 3bg^2
    - 1au^2 2bg^2 3au^2
    - 1au^2 2bg^2 3bg^2
    - 1au^2 3au^2 3bg^2
    - 1bg^2 2bg^2 3au^2
    - 1bg^2 2bg^2 3bg^2
    - 1bg^2 3au^2 3bg^2
    - 2au^2 2bg^2 3au^2
    - 2au^2 2bg^2 3bg^2
    - 2au^2 3au^2 3bg^2
    # The excited states: highest occupied to lowest empty orbital.
    - 1au^2 1bg^2 2au 2bg

states:
  - {irrep: Ag, multiplicity: 1}
  - {irrep: Bu, multiplicity: 1}
  - {irrep: Bu, multiplicity: 3}

optimizers: [trust-region, fixed-point-a1, fixed-point-a2, descent-unitary, descent-lowdin]
starts: [scf]

expected:
  - quantity: Ground state, energy
    value: -149.0119
    unit: eV
    where: {irrep: Ag}
    source: Mukherjee, table 1
    cannot_match: &parameters The paper gives neither its parameters, its geometry nor its zero of energy.
  - quantity: Singlet, excitation energy
    value: 5.5196
    unit: eV
    where: {irrep: Bu, multiplicity: 1}
    minus: {irrep: Ag, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Triplet, excitation energy
    value: 2.6342
    unit: eV
    where: {irrep: Bu, multiplicity: 3}
    minus: {irrep: Ag, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Ground state, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Ag, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: &same The trust-region energy for the same Hamiltonian
  - quantity: Ground state, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Ag, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Ag, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Ground state, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Ag, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 1, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 1, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 1, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Singlet, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 1, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, fixed-point-a1 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 3, optimizer: fixed-point-a1, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, fixed-point-a2 less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 3, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, descent-unitary less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 3, optimizer: descent-unitary, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  - quantity: Triplet, descent-lowdin less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {irrep: Bu, multiplicity: 3, optimizer: descent-lowdin, outcome: converged}
    minus: {optimizer: trust-region}
    source: *same
  # The paper's findings that should hold for any parameters.
  - quantity: Triplet less ground state
    value: 0
    must_be: above
    unit: eV
    where: {irrep: Bu, multiplicity: 3}
    minus: {irrep: Ag, multiplicity: 1}
    source: Mukherjee, table 1
  - quantity: Singlet less triplet
    value: 0
    must_be: above
    unit: eV
    where: {irrep: Bu, multiplicity: 1}
    minus: {multiplicity: 3}
    source: Mukherjee, table 1
  - quantity: Ground state, iterations of fixed-point-a2 less those of fixed-point-a1
    value: 0
    must_be: below
    table: runs
    column: iterations
    where: {irrep: Ag, optimizer: fixed-point-a2, outcome: converged}
    minus: {optimizer: fixed-point-a1}
    source: Mukherjee, section 6
