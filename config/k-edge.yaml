# Formaldehyde: the first lines of the carbon and the oxygen K-edge, each from its own 1s hole.
title: K-edges of formaldehyde, cc-pVDZ

molecule:
  geometry: |
    C 0  0      0
    O 0  0      1.205
    H 0  0.943 -0.588
    H 0 -0.943 -0.588
  basis: cc-pvdz

space:
  active: [1, 2, 9, 10, 11]      # O 1s, C 1s, π* and two σ*, as `saddlewalk check` numbers them

states:                          # each irrep follows from the orbitals
  - {name: C 1s pi*, excite: 2 -> 9}
  - {name: C 1s a1, excite: 2 -> 10}
  - {name: C 1s b2, excite: 2 -> 11}
  - {name: O 1s pi*, excite: 1 -> 9}
  - {name: O 1s a1, excite: 1 -> 10}
  - {name: O 1s b2, excite: 1 -> 11}

figures: {size: double, line_width_ev: 0.8}
