# Golab, Yeager and Jørgensen: rival solutions for three states of BeO (tables 7 to 15).
title: BeO in four configurations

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
  - {irrep: Sigma+, roots: [1, 3]}
  # Newton's method stops at the impostor between the two solutions.
  - {irrep: Sigma+, roots: 2, optimizers: [trust-region, mode-control, newton]}

optimizers: [trust-region, mode-control]
starts: [improved-virtuals]      # as in the paper; golab-beo-wider tries more

expected:
  # The two proper solutions for state 2.
  - quantity: State 2, upper-bound, energy
    value: -89.385715764
    tolerance: 1e-7
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 2}
    source: &independent An unpublished finite-difference MCSCF program, written for this project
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
  - quantity: State 2, negative excitation energy
    value: -2.6145
    unit: eV
    tolerance: 1e-3
    table: spectra
    column: value_hartree
    where: {root: 2, kind: excitation, number: 1}
    source: *independent
  # The paper's counts.
  - quantity: State 2, CI root that trust-region reaches
    value: 1
    table: solutions
    column: ci_root
    where: {root: 2, verdict: proper, optimizer: trust-region}
    source: Golab et al., table 15
  - quantity: State 2, CI root that mode-control reaches
    value: 2
    table: solutions
    column: ci_root
    where: {root: 2, verdict: proper, optimizer: mode-control}
    source: Golab et al., table 15
  - quantity: State 3, index of A-B
    value: 2
    column: index_real
    where: {root: 3}
    source: Golab et al., table 15
  - quantity: State 3, index of A+B
    value: 2
    column: index_imag
    where: {root: 3}
    source: Golab et al., table 15
  - quantity: State 3, CI root
    value: 2
    column: ci_root
    where: {root: 3}
    source: Golab et al., table 15
  - quantity: State 3, instabilities
    value: 4
    column: instabilities
    where: {root: 3}
    source: Golab et al., table 15
  - quantity: State 3, negative excitation energies
    value: 0
    column: negative_excitations
    where: {root: 3}
    source: Golab et al., table 15
  - quantity: Impostor with indices 2 and 1, CI root
    value: 2
    table: solutions
    column: ci_root
    where: {verdict: improper, index_real: 2, index_imag: 1}
    source: Golab et al., table 15
  - quantity: Impostor with indices 2 and 1, instabilities
    value: 1
    table: solutions
    column: instabilities
    where: {verdict: improper, index_real: 2, index_imag: 1}
    source: Golab et al., table 15
  - quantity: Impostor with indices 2 and 1, negative excitation energies
    value: 1
    table: solutions
    column: negative_excitations
    where: {verdict: improper, index_real: 2, index_imag: 1}
    source: Golab et al., table 15
  # The paper's numbers, beside ours.
  - quantity: Impostor with indices 2 and 1, energy
    value: -89.3984649748
    table: solutions
    where: {verdict: improper, index_real: 2, index_imag: 1}
    source: Golab et al., table 15
    cannot_match: &basis The paper does not print its basis set; ours is cc-pVDZ.
  - quantity: State 1, energy
    value: -89.5071645303
    where: {root: 1}
    source: Golab et al., table 15
    cannot_match: *basis
  - quantity: State 2, upper-bound, energy
    value: -89.3986311591
    where: {root: 2}
    source: Golab et al., table 15
    cannot_match: *basis
  - quantity: State 2, root-flipped, energy
    value: -89.4000631808
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 1}
    source: Golab et al., table 15
    cannot_match: *basis
  - quantity: State 3, energy
    value: -89.1901344802
    where: {root: 3}
    source: Golab et al., table 15
    cannot_match: *basis
  - quantity: State 2, gap between the two
    value: 1.432
    unit: mEh
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 2}
    minus: {ci_root: 1}
    source: Golab et al., table 15
    cannot_match: *basis
  - quantity: State 1, steps of trust-region
    value: 10
    table: runs
    column: iterations
    where: {root: 1, optimizer: trust-region}
    source: Golab et al., table 7
    cannot_match: *basis
  - quantity: State 1, steps of mode-control
    value: 16
    table: runs
    column: iterations
    where: {root: 1, optimizer: mode-control}
    source: Golab et al., table 7
    cannot_match: *basis
  - quantity: State 2, steps of trust-region
    value: 10
    table: runs
    column: iterations
    where: {root: 2, optimizer: trust-region}
    source: Golab et al., table 9
    cannot_match: *basis
  - quantity: State 2, steps of mode-control
    value: 7
    table: runs
    column: iterations
    where: {root: 2, optimizer: mode-control}
    source: Golab et al., table 10
    cannot_match: *basis
  - quantity: State 1, second CI root
    value: -88.8512154
    table: ci_energies
    column: value_hartree
    where: {root: 1, chosen: true, number: 2}
    source: Golab et al., table 8
    cannot_match: *basis
  - quantity: State 2, upper-bound, first CI root
    value: -89.4213654
    table: ci_energies
    column: value_hartree
    where: {root: 2, chosen: true, number: 1}
    source: Golab et al., table 11
    cannot_match: *basis
  - quantity: State 2, root-flipped, second CI root
    value: -89.3869625
    table: ci_energies
    column: value_hartree
    where: {root: 2, ci_root: 1, number: 2}
    source: Golab et al., table 11
    cannot_match: *basis
  - quantity: State 2, negative excitation energy
    value: -2.52
    unit: eV
    table: spectra
    column: value_hartree
    where: {root: 2, kind: excitation, number: 1}
    source: Golab et al., table 11
    cannot_match: *basis
  - quantity: State 1, amplitude c1
    value: 0.837
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 1, amplitude c2
    value: 0.2254
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma 5sigma 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 1, amplitude c3
    value: 0.4974
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma^2 1pi^3 2pi}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 1, amplitude c4
    value: 0.0346
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 5sigma^2 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 2, upper-bound, amplitude c1
    value: 0.0886
    table: amplitudes
    column: amplitude
    where: {root: 2, chosen: true, configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 2, upper-bound, amplitude c2
    value: 0.9131
    table: amplitudes
    column: amplitude
    where: {root: 2, chosen: true, configuration: 4sigma 5sigma 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 2, root-flipped, amplitude c1
    value: 0.628
    table: amplitudes
    column: amplitude
    where: {root: 2, ci_root: 1, configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 2, root-flipped, amplitude c2
    value: 0.5839
    table: amplitudes
    column: amplitude
    where: {root: 2, ci_root: 1, configuration: 4sigma 5sigma 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 3, amplitude c1
    value: 0.2884
    table: amplitudes
    column: amplitude
    where: {root: 3, chosen: true, configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: State 3, amplitude c3
    value: 0.9575
    table: amplitudes
    column: amplitude
    where: {root: 3, chosen: true, configuration: 4sigma^2 1pi^3 2pi}
    source: Golab et al., table 12
    cannot_match: *basis
  - quantity: Overlap of states 1 and 2 (upper-bound)
    value: 0.105
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.49477, -89.49475], energy_b_hartree: [-89.38573, -89.38571]}
    source: Golab et al., table 13
    cannot_match: *basis
  - quantity: Overlap of states 1 and 2 (root-flipped)
    value: 0.059
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.49477, -89.49475], energy_b_hartree: [-89.38720, -89.38718]}
    source: Golab et al., table 13
    cannot_match: *basis
  - quantity: Overlap of states 1 and 3
    value: 0.066
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.49477, -89.49475], energy_b_hartree: [-89.11899, -89.11897]}
    source: Golab et al., table 13
    cannot_match: *basis
  - quantity: Overlap of states 2 (upper-bound) and 3
    value: 0.061
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.38573, -89.38571], energy_b_hartree: [-89.11899, -89.11897]}
    source: Golab et al., table 13
    cannot_match: *basis
  - quantity: State 2, overlap of 4sigma in one solution with 4sigma in the other
    value: 0.802
    table: orbital_overlaps
    column: overlap
    where: {root: 2, orbital_a: 4sigma, orbital_b: 4sigma}
    source: Golab et al., table 14
    cannot_match: *basis
  - quantity: State 2, overlap of 4sigma in one solution with 5sigma in the other
    value: 0.597
    table: orbital_overlaps
    column: overlap
    where: {root: 2, orbital_a: 4sigma, orbital_b: 5sigma}
    source: Golab et al., table 14
    cannot_match: *basis
  - quantity: State 2, overlap of 1pi in one solution with 1pi in the other
    value: 0.996
    table: orbital_overlaps
    column: overlap
    where: {root: 2, orbital_a: 1pi, orbital_b: 1pi}
    source: Golab et al., table 14
    cannot_match: *basis
  # The paper's findings that should hold in any basis.
  - quantity: State 1 is proper, and its CI root
    value: 1
    column: ci_root
    where: {root: 1, verdict: proper}
    source: Golab et al., table 15
  - quantity: State 2, the upper-bound solution less the root-flipped one
    value: 0
    must_be: above
    unit: mEh
    table: solutions
    where: {root: 2, verdict: proper, ci_root: 2}
    minus: {ci_root: 1}
    source: Golab et al., table 15
  - quantity: The impostor less the upper-bound solution
    value: 0
    must_be: above
    unit: mEh
    table: solutions
    where: {verdict: improper, index_real: 2, index_imag: 1}
    minus: {verdict: proper, index_real: 1, ci_root: 2}
    source: Golab et al., table 15
  - quantity: State 2, the two solutions are nearly one wavefunction
    value: 0.99
    must_be: above
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.38720, -89.38718], energy_b_hartree: [-89.38573, -89.38571]}
    source: Golab et al., table 13
  - quantity: Overlap with state 1, upper-bound less root-flipped
    value: 0
    must_be: above
    table: overlaps
    column: overlap
    where: {energy_a_hartree: [-89.49477, -89.49475], energy_b_hartree: [-89.38573, -89.38571]}
    minus: {energy_b_hartree: [-89.38720, -89.38718]}
    source: Golab et al., table 13
  - quantity: State 2, its solutions differ more in 4sigma than in 1pi
    value: 0
    must_be: below
    table: orbital_overlaps
    column: overlap
    where: {root: 2, orbital_a: 4sigma, orbital_b: 4sigma}
    minus: {orbital_a: 1pi, orbital_b: 1pi}
    source: Golab et al., table 14
  - quantity: State 1, c1 less c3
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma^2 1pi^4}
    minus: {configuration: 4sigma^2 1pi^3 2pi}
    source: Golab et al., table 12
  - quantity: State 1, c3 less c2
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma^2 1pi^3 2pi}
    minus: {configuration: 4sigma 5sigma 1pi^4}
    source: Golab et al., table 12
  - quantity: State 1, c2 less c4
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 1, chosen: true, configuration: 4sigma 5sigma 1pi^4}
    minus: {configuration: 5sigma^2 1pi^4}
    source: Golab et al., table 12
  - quantity: State 2, upper-bound, c2 less c1
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 2, chosen: true, configuration: 4sigma 5sigma 1pi^4}
    minus: {configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
  - quantity: State 2, c1 of the root-flipped solution less that of the other
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 2, ci_root: 1, chosen: false, configuration: 4sigma^2 1pi^4}
    minus: {ci_root: 2, chosen: true}
    source: Golab et al., table 12
  - quantity: State 3, c3 less c1
    value: 0
    must_be: above
    table: amplitudes
    column: amplitude
    where: {root: 3, chosen: true, configuration: 4sigma^2 1pi^3 2pi}
    minus: {configuration: 4sigma^2 1pi^4}
    source: Golab et al., table 12
