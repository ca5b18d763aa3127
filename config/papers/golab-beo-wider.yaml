# Golab, Yeager and Jørgensen: their BeO from many starts, which find more solutions.
title: BeO in four configurations, from many starts

molecule:
  geometry: |
    Be 0 0 0
    O  0 0 2.5
  unit: bohr
  basis: cc-pvdz

space:
  core: {sigma: 3}
  active: {sigma: 2, pi: 2}
  configurations:                # their table 6
    - 4sigma^2 1pi^4
    - 4sigma 5sigma 1pi^4
    - 4sigma^2 1pi^3 2pi
    - 5sigma^2 1pi^4

states:
  - {irrep: Sigma+, roots: [1, 2, 3]}

optimizers: [trust-region, mode-control]
starts: [scf, improved-virtuals, ground-state, state-average, turned]

expected:
  - quantity: State 1, the higher of two minima
    value: -89.488883484
    tolerance: 1e-7
    table: solutions
    where: {root: 1, verdict: proper, chosen: false}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
  # The two proper solutions for state 2.
  - quantity: State 2, upper-bound, energy
    value: -89.385715764
    tolerance: 1e-7
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 2}
    source: *independent
  - quantity: State 2, root-flipped, energy
    value: -89.387185842
    tolerance: 1e-7
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 1}
    source: *independent
  - quantity: State 2, gap between the two
    value: 1.47
    unit: mEh
    tolerance: 0.005
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 2}
    minus: {ci_root: 1}
    source: *independent
  - quantity: State 2, overlap of the two
    value: 0.9971
    tolerance: 1e-4
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.38720, -89.38718], energy_b_hartree: [-89.38573, -89.38571]}
    source: *independent
  # State 3, and an impostor for state 2.
  - quantity: State 3 with four instabilities, energy
    value: -89.124208411
    tolerance: 1e-7
    table: solutions
    where: {root: 3, instabilities: 4, energy_hartree: [-89.13, -89.12]}
    source: *independent
  - quantity: Overlap of states 1 and 2
    value: 0.1593
    tolerance: 1e-4
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.48889, -89.48887], energy_b_hartree: [-89.38573, -89.38571]}
    source: *independent
  - quantity: Overlap of states 1 and 3
    value: 0.1011
    tolerance: 1e-4
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.48889, -89.48887], energy_b_hartree: [-89.12422, -89.12420]}
    source: *independent
  - quantity: Overlap of states 2 and 3
    value: 0.0966
    tolerance: 1e-4
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.38573, -89.38571], energy_b_hartree: [-89.12422, -89.12420]}
    source: *independent
  - quantity: Impostor with indices 1 and 0, energy
    value: -89.428556402
    tolerance: 1e-7
    table: solutions
    where: {verdict: improper, index_real: 1, index_imag: 0, energy_hartree: [-89.4290, -89.4284]}
    source: *independent
