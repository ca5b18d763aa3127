# BeO: the three lowest singlet Sigma+ states, with six electrons in six orbitals.
title: BeO, cc-pVDZ

molecule:
  geometry: |
    Be 0 0 0
    O  0 0 {R}
  unit: bohr
  basis: cc-pvdz

scan:
  R: {start: 2.0, stop: 4.0, step: 0.1}

space:
  core: {sigma: 3}
  active: {sigma: 2, pi: 2}      # `pi: 2` is two degenerate pairs
  # To keep only some configurations, list them:
  # configurations:
  #   - 4sigma^2 1pi^4
  #   - 4sigma 5sigma 1pi^4
  #   - 4sigma^2 1pi^3 2pi
  #   - 5sigma^2 1pi^4

states:
  - {irrep: Sigma+, multiplicity: 1, roots: [1, 2, 3]}
