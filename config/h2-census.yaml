# H2: a census of all singlet stationary points, with two electrons in two orbitals.
title: H2, 6-31G

molecule:
  geometry: |
    H 0 0 0
    H 0 0 1.0
  unit: bohr
  basis: 6-31g
  symmetry: none         # so that points of broken symmetry count too

space: {electrons: 2, orbitals: 2}

states:
  - {multiplicity: 1, roots: [1]}

census: {starts: 1000, seed: 1}
