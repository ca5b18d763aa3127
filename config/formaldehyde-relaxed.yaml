# Formaldehyde's n→π* state, relaxed from the planar geometry: a saddle point, and the way down.
#
# The run ends by naming a pyramidal geometry to go on from. To do so, copy this file, write that
# file's path as the geometry, and change the irreps to those of the group Cs: A' and A".
title: Formaldehyde relaxed, 6-31G

molecule:
  geometry: |
    C 0  0      0
    O 0  0      1.205
    H 0  0.943 -0.588
    H 0 -0.943 -0.588
  basis: 6-31g

space:
  active: [C 2px, O 2p]  # σ, π, n, π* and σ*

states:
  - {irrep: A1, relax: true}    # the ground state, for the adiabatic and 0–0 energies
  - {irrep: A2, relax: true}    # n→π*
