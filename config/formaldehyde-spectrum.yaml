# Formaldehyde: four excited singlets by name, and their labelled spectrum.
#
# `saddlewalk check FILE --states` writes such lines for a molecule of your own.
title: Formaldehyde, 6-31+G

molecule:
  geometry: |            # or the path of an .xyz file
    C 0  0      0
    O 0  0      1.205
    H 0  0.943 -0.588
    H 0 -0.943 -0.588
  basis: 6-31+g

space: {active: [7, 8, 9, 10, 12]}       # π, n, π* and two Rydberg orbitals

states:
  - {irrep: A1, roots: [1]}              # the ground state
  - {name: n-pi*, excite: 2b2 -> 2b1}
  - {name: n-3s, excite: 2b2 -> 6a1}
  - {name: n-3p, excite: 2b2 -> 3b2}
  - {name: pi-pi*, excite: 1b1 -> 2b1}
