# C2: three singlet Ag roots in D2h, which holds Sigma_g+ and Delta_g states; see `label`.
title: C2, 6-31G

molecule:
  geometry: |
    C 0 0 0
    C 0 0 {R}
  basis: 6-31g
  symmetry: D2h          # with `auto`, ask for Sigma_g+ and Delta_g, and count the roots of each

scan:
  R: {start: 1.1, stop: 1.8, step: 0.1}

space:                   # the eight valence electrons in the eight valence orbitals
  core: {Ag: 1, B1u: 1}
  active: {Ag: 2, B1u: 2, B2u: 1, B3u: 1, B2g: 1, B3g: 1}

states:
  - {irrep: Ag, multiplicity: 1, roots: [1, 2, 3]}
