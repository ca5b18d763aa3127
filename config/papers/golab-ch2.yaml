# Golab, Yeager and Jørgensen: two walks to the second singlet A1 state of CH2 (tables 3 and 4).
title: CH2 in eleven configurations

molecule:
  geometry: |                    # 2.04 bohr and 134 degrees
    C 0  0        0
    H 0  1.877830 0.797092
    H 0 -1.877830 0.797092
  unit: bohr
  basis: cc-pvdz

space:
  core: {A1: 1}
  active: {A1: 3, B1: 1, B2: 2}
  configurations:                # their table 1
    - 2a1^2 1b2^2 3a1^2
    - 2a1^2 1b2^2 4a1^2
    - 2a1^2 3a1^2 4a1^2
    - 1b2^2 3a1^2 4a1^2
    - 2a1 1b2^2 3a1 4a1^2
    - 2a1^2 1b2^2 1b1^2
    - 2a1^2 3a1^2 1b1^2
    - 1b2^2 3a1^2 1b1^2
    - 2a1^2 1b2^2 2b2^2
    - 2a1^2 3a1^2 2b2^2
    - 1b2^2 3a1^2 2b2^2

states:
  - {irrep: A1, roots: [1, 2]}

optimizers:
  - {name: trust-region, first_step: true}      # draws their figure 2
  - mode-control
starts: [improved-virtuals]      # as in the paper

expected:
  - quantity: State 1, energy
    value: -38.901394121
    tolerance: 1e-7
    where: {root: 1}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
  - quantity: State 2, energy
    value: -38.794926371
    tolerance: 1e-7
    where: {root: 2, verdict: proper}
    source: *independent
  - quantity: State 2, negative excitation energy
    value: -2.551
    unit: eV
    tolerance: 1e-3
    table: spectra
    column: value_hartree
    where: {root: 2, kind: excitation, number: 1}
    source: *independent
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
    value: -38.8302870376
    where: {root: 2}
    source: Golab et al., table 3
    cannot_match: &basis The paper does not print its basis set; ours is cc-pVDZ.
  - quantity: State 2, negative excitation energy
    value: -2.42
    unit: eV
    table: spectra
    column: value_hartree
    where: {root: 2, kind: excitation, number: 1}
    source: Golab et al., section 5.1
    cannot_match: *basis
  - quantity: Index of A-B at the start
    value: 9
    table: traces
    column: index_real
    where: {root: 2, optimizer: trust-region, iteration: 0}
    source: Golab et al., table 3
    cannot_match: *basis
  - quantity: Index of A+B at the start
    value: 6
    table: traces
    column: index_imag
    where: {root: 2, optimizer: trust-region, iteration: 0}
    source: Golab et al., table 3
    cannot_match: *basis
  - quantity: Steps of trust-region
    value: 7
    table: runs
    column: iterations
    where: {root: 2, optimizer: trust-region}
    source: Golab et al., section 5.1
    cannot_match: *basis
  - quantity: Steps of mode-control
    value: 11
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
  - quantity: The start has too many negative eigenvalues of A-B
    value: 1
    must_be: above
    table: traces
    column: index_real
    where: {root: 2, optimizer: trust-region, iteration: 0}
    source: Golab et al., table 3
  - quantity: The start has too many negative eigenvalues of A+B
    value: 1
    must_be: above
    table: traces
    column: index_imag
    where: {root: 2, optimizer: trust-region, iteration: 0}
    source: Golab et al., table 3
