# Hoffmann, Sherrill, Leininger and Schaefer: line searches for BeO in 5 CSFs (table 2).
title: BeO in 5 CSFs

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
  configurations:
    - 4a1^2 1b1^2 1b2^2
    - 4a1 5a1 1b1^2 1b2^2
    - 4a1^2 1b1 2b1 1b2^2
    - 4a1^2 1b1^2 1b2 2b2
    - 5a1^2 1b1^2 1b2^2

states:
  - irrep: A1
    roots: 1
    optimizers:
      - {name: line-search, hessian: partitioned, label: second order}
      - {name: line-search, hessian: orbital, label: first order}
      - {name: line-search, hessian: bfgs, label: update}
  - irrep: A1
    roots: [2, 3]                # the second Sigma+ state, and the Delta state
    optimizers:
      - {name: line-search, stages: [[1, 1, 1]]}
  - irrep: A1
    roots: 4                     # the third Sigma+ state
    optimizers:
      - {name: line-search, stages: [[1, 1, 1], [1, 1, 1, 1]]}

starts: [scf]

expected:
  - quantity: Second Sigma+ state, polished
    value: -89.387185842
    tolerance: 1e-7
    where: {root: 2, verdict: proper}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
  - quantity: Ground state
    value: -89.507164393764
    where: {root: 1}
    source: Hoffmann et al., section 6
    cannot_match: &basis The paper does not print its basis set; ours is cc-pVDZ.
  - quantity: Ground state, steps with the update
    value: 29
    table: runs
    column: iterations
    where: {optimizer: update}
    source: Hoffmann et al., section 6
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 1
    value: -89.467301252
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 2
    value: -89.390185914
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1, CI root 3
    value: -89.266437476
    table: stages
    where: {root: 2, weights: "1:1:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:1, CI root 1
    value: -89.406945281
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:1, CI root 2
    value: -89.399962935
    table: stages
    where: {root: 2, weights: "0.01:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 1
    value: -89.435137114
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 2
    value: -89.373590261
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 3
    value: -89.259133765
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 1:1:1:1, CI root 4
    value: -89.128080572
    table: stages
    where: {root: 4, weights: "1:1:1:1", ci_root: 4}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 1
    value: -89.367799988
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 1}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 2
    value: -89.305801445
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 2}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 3
    value: -89.203368458
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 3}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  - quantity: Weights 0.01:0.01:0.01:1, CI root 4
    value: -89.189725834
    table: stages
    where: {root: 4, weights: "0.01:0.01:0.01:1", ci_root: 4}
    source: Hoffmann et al., table 2
    cannot_match: *basis
  # The paper's findings that should hold in any basis.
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
