# Hoffmann, Sherrill, Leininger and Schaefer: convergence of three Hessians for BeO (table 1).
title: BeO in 55 CSFs

molecule:
  geometry: |
    Be 0 0 0
    O  0 0 2.5
  unit: bohr
  basis: cc-pvdz
  symmetry: C2v                  # as in the paper: A1 holds Sigma+ and Delta states

space:
  core: {A1: 3}
  active: {A1: 2, B1: 2, B2: 2}

states:
  - irrep: A1
    roots: 1
    optimizers:
      - {name: line-search, hessian: partitioned, label: second order}
      - {name: line-search, hessian: orbital, label: first order}
      - {name: line-search, hessian: bfgs, label: update}

starts: [mp2]

expected:
  - quantity: Ground state, second order
    value: -89.533651769
    tolerance: 1e-7
    table: runs
    where: {optimizer: second order, outcome: converged}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
  - quantity: Ground state, first order
    value: -89.533651769
    tolerance: 1e-7
    table: runs
    where: {optimizer: first order, outcome: converged}
    source: *independent
  - quantity: Ground state, update
    value: -89.533651769
    tolerance: 1e-7
    table: runs
    where: {optimizer: update, outcome: converged}
    source: *independent
  - quantity: Ground state, steps of second order
    value: 4
    table: runs
    column: iterations
    where: {optimizer: second order}
    source: Hoffmann et al., table 1
    cannot_match: &basis The paper does not print its basis set; ours is cc-pVDZ.
  - quantity: Ground state, steps of first order
    value: 15
    table: runs
    column: iterations
    where: {optimizer: first order}
    source: Hoffmann et al., table 1
    cannot_match: *basis
  - quantity: Ground state, steps of update
    value: 8
    table: runs
    column: iterations
    where: {optimizer: update}
    source: Hoffmann et al., table 1
    cannot_match: *basis
  # The paper's findings that should hold in any basis.
  - quantity: Steps, update less second order
    value: 0
    must_be: above
    table: runs
    column: iterations
    where: {optimizer: update, outcome: converged}
    minus: {optimizer: second order}
    source: Hoffmann et al., table 1
  - quantity: Steps, first order less update
    value: 0
    must_be: above
    table: runs
    column: iterations
    where: {optimizer: first order, outcome: converged}
    minus: {optimizer: update}
    source: Hoffmann et al., table 1
