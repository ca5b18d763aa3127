# Formaldehyde: the ground state and the n→π* and π→π* singlets as the C=O bond stretches.
title: Formaldehyde, 6-31G*

molecule:
  geometry: |            # in the yz plane, so that the π orbitals are px and b1
    C 0  0      0
    O 0  0      {R}
    H 0  0.943 -0.588
    H 0 -0.943 -0.588
  basis: 6-31g*

scan:
  R: {start: 1.2, stop: 1.7, step: 0.1}

space:                   # the other occupied orbitals are the core
  active: [C 2px, O 2p]  # σ, π, n, π* and σ*; or numbers, as `saddlewalk check` prints them

states:
  - {irrep: A1, multiplicity: 1, roots: [1, 2]}    # the ground state and π→π*
  - {irrep: A2, multiplicity: 1, roots: [1]}       # n→π*

figures: {energy_unit: eV, energy_zero: minimum}
