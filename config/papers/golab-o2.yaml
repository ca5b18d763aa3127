# Golab, Yeager and Jørgensen: two walks to the E state of O2 (table 5).
title: O2, the two lowest triplet Sigma_u- states

molecule:
  geometry: |
    O 0 0 0
    O 0 0 2.3
  unit: bohr
  basis: d-aug-cc-pvdz           # 2pi_u is a Rydberg orbital, and needs diffuse functions

space:
  core: {sigma_g: 2, sigma_u: 2}
  active: {sigma_g: 1, sigma_u: 1, pi_u: 2, pi_g: 1}
  configurations:                # their table 2
    - 3sigma_g^2 1pi_u^3 1pi_g^3
    - 3sigma_g 1pi_u^4 1pi_g^2 3sigma_u
    - 3sigma_g 1pi_u^2 1pi_g^4 3sigma_u
    - 3sigma_g^2 1pi_u^4 1pi_g 2pi_u          # our reading of a garbled line

states:
  - {irrep: Sigma_u-, multiplicity: 3, roots: [1, 2]}

optimizers: [trust-region, mode-control]
starts: [improved-virtuals]

expected:
  - quantity: State 2, index of A-B
    value: 1
    column: index_real
    where: {root: 2}
    source: Golab et al., section 5.1
  - quantity: State 2, index of A+B
    value: 1
    column: index_imag
    where: {root: 2}
    source: Golab et al., section 5.1
  - quantity: State 2, CI root
    value: 2
    column: ci_root
    where: {root: 2}
    source: Golab et al., section 5.1
  - quantity: State 2, instabilities
    value: 0
    column: instabilities
    where: {root: 2}
    source: Golab et al., section 5.1
  - quantity: State 2, negative excitation energies
    value: 1
    column: negative_excitations
    where: {root: 2}
    source: Golab et al., section 5.1
  - quantity: State 2, energy
    value: -149.2379241716
    where: {root: 2}
    source: Golab et al., table 5
    cannot_match: &basis The paper does not print its whole basis set; ours is d-aug-cc-pVDZ.
  - quantity: State 2, first CI root
    value: -149.2994487
    table: ci_energies
    column: value_hartree
    where: {root: 2, chosen: true, number: 1}
    source: Golab et al., section 5.1
    cannot_match: *basis
  - quantity: Steps of trust-region
    value: 6
    table: runs
    column: iterations
    where: {root: 2, optimizer: trust-region}
    source: Golab et al., section 5.1
    cannot_match: *basis
  - quantity: Steps of mode-control
    value: 6
    table: runs
    column: iterations
    where: {root: 2, optimizer: mode-control}
    source: Golab et al., section 5.1
    cannot_match: *basis
  # The paper's findings that should hold in any basis.
  - quantity: State 2, mode-control less trust-region
    value: 0
    tolerance: 1e-7
    table: runs
    where: {root: 2, optimizer: mode-control, outcome: converged}
    minus: {optimizer: trust-region}
    source: Golab et al., section 5.1
