# Mukherjee: four first-order methods on dimethylenecyclobutene (tables 1 and 2).
title: Dimethylenecyclobutene, Pariser-Parr-Pople model

ppp:
  geometry: |                    # bonds of 1.35 and 1.46 angstrom
    C 0  0.675000  0.000000
    C 0 -0.675000  0.000000
    C 0  0.730000  1.458964
    C 0 -0.730000  1.458964
    C 0  1.684594  2.413558
    C 0 -1.684594  2.413558
  symmetry: auto
  resonance_ev: -2.4             # our choice: the paper does not give its parameters
  resonance_slope: 3.2
  repulsion_ev: 11.26
  repulsion_formula: ohno

space:
  active: {B1: 3, A2: 3}
  configurations:                # each state takes those of its own irrep
    # The ground state: the reference with its paired double and quadruple excitations.
    - 1b1^2 1a2^2 2b1^2
    - 1b1^2 1a2^2 2a2^2
    - 1b1^2 1a2^2 3b1^2
    - 1b1^2 1a2^2 3a2^2
    - 1b1^2 2b1^2 2a2^2
    - 1b1^2 2b1^2 3b1^2
    - 1b1^2 2b1^2 3a2^2
    - 1a2^2 2b1^2 2a2^2
    - 1a2^2 2b1^2 3b1^2
    - 1a2^2 2b1^2 3a2^2
    - 1b1^2 2a2^2 3b1^2
    - 1b1^2 2a2^2 3a2^2
    - 1b1^2 3b1^2 3a2^2
    - 1a2^2 2a2^2 3b1^2
    - 1a2^2 2a2^2 3a2^2
    - 1a2^2 3b1^2 3a2^2
    - 2b1^2 2a2^2 3b1^2
    - 2b1^2 2a2^2 3a2^2
    - 2b1^2 3b1^2 3a2^2
    # The excited states: highest occupied to lowest empty orbital.
    - 1b1^2 1a2^2 2b1 2a2

states:
  - {irrep: A1, multiplicity: 1}
  - {irrep: B2, multiplicity: 1}
  - {irrep: B2, multiplicity: 3}

optimizers: [trust-region, fixed-point-a1, fixed-point-a2, descent-unitary, descent-lowdin]
starts: [scf]

expected:
  - quantity: Ground state, energy
    value: -156.7796
    unit: eV
    where: {irrep: A1}
    source: Mukherjee, table 1
    cannot_match: &parameters The paper gives neither its parameters, its geometry nor its zero of energy.
  - quantity: Singlet, excitation energy
    value: 5.9718
    unit: eV
    where: {irrep: B2, multiplicity: 1}
    minus: {irrep: A1, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Triplet, excitation energy
    value: 2.9907
    unit: eV
    where: {irrep: B2, multiplicity: 3}
    minus: {irrep: A1, multiplicity: 1}
    source: Mukherjee, table 1
    cannot_match: *parameters
  - quantity: Ground state, gain after four steps of fixed-point-a1
    value: 0.0843
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: fixed-point-a1, iteration: 0}
    minus: {iteration: 4}
    source: Mukherjee, table 2
    cannot_match: *parameters
  - quantity: Ground state, evaluations of fixed-point-a1
    value: 11
    table: evaluations
    column: evaluations
    where: {irrep: A1, optimizer: fixed-point-a1}
    source: Mukherjee, table 2
    cannot_match: &threshold The paper gives neither its parameters nor its threshold; ours is a gradient of 1e-6.
  - quantity: Ground state, gain after four steps of fixed-point-a2
    value: 0.1088
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: fixed-point-a2, iteration: 0}
    minus: {iteration: 4}
    source: Mukherjee, table 2
    cannot_match: *parameters
  - quantity: Ground state, evaluations of fixed-point-a2
    value: 7
    table: evaluations
    column: evaluations
    where: {irrep: A1, optimizer: fixed-point-a2}
    source: Mukherjee, table 2
    cannot_match: *threshold
  - quantity: Ground state, gain after four steps of descent-unitary
    value: 0.0379
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: descent-unitary, iteration: 0}
    minus: {iteration: 4}
    source: Mukherjee, table 2
    cannot_match: *parameters
  - quantity: Ground state, evaluations of descent-unitary
    value: 16
    table: evaluations
    column: evaluations
    where: {irrep: A1, optimizer: descent-unitary}
    source: Mukherjee, table 2
    cannot_match: *threshold
  - quantity: Ground state, gain after four steps of descent-lowdin
    value: 0.0381
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: descent-lowdin, iteration: 0}
    minus: {iteration: 4}
    source: Mukherjee, table 2
    cannot_match: *parameters
  - quantity: Ground state, evaluations of descent-lowdin
    value: 14
    table: evaluations
    column: evaluations
    where: {irrep: A1, optimizer: descent-lowdin}
    source: Mukherjee, table 2
    cannot_match: *threshold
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
  - quantity: After four steps, fixed-point-a2 less fixed-point-a1
    value: 0
    must_be: below
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: fixed-point-a2, iteration: 4}
    minus: {optimizer: fixed-point-a1}
    source: Mukherjee, table 2
  - quantity: After four steps, fixed-point-a1 less descent-unitary
    value: 0
    must_be: below
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: fixed-point-a1, iteration: 4}
    minus: {optimizer: descent-unitary}
    source: Mukherjee, table 2
  - quantity: After four steps, fixed-point-a1 less descent-lowdin
    value: 0
    must_be: below
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: fixed-point-a1, iteration: 4}
    minus: {optimizer: descent-lowdin}
    source: Mukherjee, table 2
  - quantity: After four steps, the two descents are alike
    value: 0
    tolerance: 5e-4
    unit: eV
    table: traces
    where: {irrep: A1, optimizer: descent-unitary, iteration: 4}
    minus: {optimizer: descent-lowdin}
    source: Mukherjee, table 2
