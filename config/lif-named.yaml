# LiF: the ionic and the covalent state by name, each keeping its character where they cross.
# The covalent one jumps between two solutions where it becomes the ground state.
title: LiF, 6-31+G

molecule:
  geometry: |
    Li 0 0 0
    F  0 0 {R}
  unit: bohr
  basis: 6-31+g

scan:
  R: [3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10, 11, 12]

space:
  core: {sigma: 3, pi: 1}
  active: {sigma: 2}             # fluorine's 2p and lithium's 2s

states:
  - {name: ionic, excite: none}                  # the SCF configuration, Li+ F-
  - {name: covalent, excite: 4sigma -> 5sigma}   # the electron goes back to lithium

figures: {energy_unit: eV, energy_zero: minimum}
