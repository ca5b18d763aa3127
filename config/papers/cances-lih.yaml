# The mountain pass for a molecule: the flipped second root of LiH, with its path.
title: LiH by the mountain pass

molecule:
  geometry: |
    Li 0 0 0
    H  0 0 5.0
  unit: bohr
  basis: cc-pvdz
  symmetry: C2v
space:
  core: {A1: 1}
  active: {A1: 2}
states:
  - {irrep: A1, multiplicity: 1, roots: [1, 2]}
optimizers: [mountain-pass]
starts: [scf]

expected:
  - {quantity: "Root 2", value: -7.897267804, tolerance: 1.0e-7, source: "Independent calculation",
     where: {root: 2}}
  - {quantity: "Its CI root", value: 1, tolerance: 0, source: "Independent calculation",
     column: ci_root, where: {root: 2}}
