# Hoffmann, Sherrill, Leininger and Schaefer: line searches for BeO in 19 CSFs (table 2).
title: BeO in 19 CSFs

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
  excitations: {reference: 4a1^2 1b1^2 1b2^2, max_level: 2}

states:
  - irrep: A1
    roots: 1
    optimizers:
      - {name: line-search, hessian: partitioned, label: second order}
      - {name: line-search, hessian: orbital, label: first order}
      - {name: line-search, hessian: bfgs, label: update}
  - irrep: A1
    roots: 2                     # the second Sigma+ state
    optimizers:
      - {name: line-search, stages: [[1, 1, 1]]}
  - irrep: A1
    roots: 4                     # the third Sigma+ state; root 3 is Delta
    optimizers:
      - {name: line-search, stages: [[1, 1, 1], [1, 1, 1, 1]]}

starts: [mp2]

expected:
  - quantity: Ground state, second order
    value: -89.525728954
    tolerance: 1e-7
    table: runs
    where: {optimizer: second order, outcome: converged}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
  - quantity: Ground state, first order
    value: -89.525728954
    tolerance: 1e-7
    table: runs
    where: {optimizer: first order, outcome: converged}
    source: *independent
  - quantity: Ground state, update
    value: -89.525728954
    tolerance: 1e-7
    table: runs
    where: {optimizer: update, outcome: converged}
    source: *independent
  - quantity: Ground state, steps of first order
    value: 115
    table: runs
    column: iterations
    where: {optimizer: first order}
    source: Hoffmann et al., section 6
    cannot_match: &basis The paper does not print its basis set; ours is cc-pVDZ.
  - quantity: Ground state, steps of update
    value: 14
    table: runs
    column: iterations
    where: {optimizer: update}
    source: Hoffmann et al., section 6
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 1
    value: -89.477200137
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 2
    value: -89.396644977
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 3
    value: -89.264130883
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:1, CI root 1
    value: -89.435637398
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:1, CI root 2
    value: -89.424117509
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 1
    value: -89.441408381
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 2
    value: -89.376779575
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 3
    value: -89.263313760
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 4
    value: -89.122950384
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 4}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 1
    value: -89.371054119
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 2
    value: -89.305768328
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 3
    value: -89.203817855
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 4
    value: -89.189924640
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 4}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  # The paper's findings that should hold in any basis.
  - quantity: Steps, update less second order
    value: 0
    must_be: above
    table: runs
    column: iterations
    where: {optimizer: update, outcome: converged}
    minus: {optimizer: second order}
    source: Hoffmann et al., section 6
  - quantity: Steps, first order less update
    value: 0
    must_be: above
    table: runs
    column: iterations
    where: {optimizer: first order, outcome: converged}
    minus: {optimizer: update}
    source: Hoffmann et al., section 6
  - quantity: Weighting root 2 raises CI root 1
    value: 0
    must_be: above
    unit: mEh
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 1}
    minus: {weights: "1:1:1"}
    source: Hoffmann et al., table 2
  - quantity: Weighting root 2 lowers CI root 2
    value: 0
    must_be: below
    unit: mEh
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 2}
    minus: {weights: "1:1:1"}
    source: Hoffmann et al., table 2
  - quantity: Weighting root 4 raises CI root 1
    value: 0
    must_be: above
    unit: mEh
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 1}
    minus: {weights: "1:1:1:1"}
    source: Hoffmann et al., table 2
  - quantity: Weighting root 4 raises CI root 2
    value: 0
    must_be: above
    unit: mEh
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 2}
    minus: {weights: "1:1:1:1"}
    source: Hoffmann et al., table 2
  - quantity: Weighting root 4 raises CI root 3
    value: 0
    must_be: above
    unit: mEh
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 3}
    minus: {weights: "1:1:1:1"}
    source: Hoffmann et al., table 2
  - quantity: Weighting root 4 lowers CI root 4
    value: 0
    must_be: below
    unit: mEh
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 4}
    minus: {weights: "1:1:1:1"}
    source: Hoffmann et al., table 2
