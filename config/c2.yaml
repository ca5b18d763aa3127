# C2: four close singlet states, with eight electrons in the eight valence orbitals.
title: C2, 6-31G

molecule:
  geometry: |
    C 0 0 0
    C 0 0 {R}
  basis: 6-31g
  # The full linear group keeps Sigma_g+ and Delta_g apart. In D2h both are Ag, and where
  # they cross, their roots change places and their solutions mix.
  symmetry: auto

scan:
  R: {start: 1.1, stop: 1.7, step: 0.1}

space:
  core: {sigma_g: 1, sigma_u: 1}
  active: {sigma_g: 2, sigma_u: 2, pi_u: 1, pi_g: 1}

states:
  - {irrep: Sigma_g+, multiplicity: 1, roots: [1, 2]}
  - {irrep: Pi_u, multiplicity: 1, roots: [1]}
  - {irrep: Delta_g, multiplicity: 1, roots: [1]}
