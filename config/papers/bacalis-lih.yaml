# Bacalis's F1 for a molecule: the flipped second root of LiH, minimised and followed.
title: LiH by Bacalis's functional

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
optimizers:
  - bacalis
  - {name: bacalis, label: root-following, follow_root: true}
starts: [scf]

expected:
  - {quantity: "Root 2", value: -7.897267804, tolerance: 1.0e-7, source: "Independent calculation",
     where: {root: 2}}
  - {quantity: "Root 2 by bacalis", value: -7.897267804, tolerance: 1.0e-7, source: "Independent calculation",
     table: runs, where: {root: 2, optimizer: bacalis}}
  - {quantity: "Root 2 by root-following", value: -7.897267804, tolerance: 1.0e-7, source: "Independent calculation",
     table: runs, where: {root: 2, optimizer: root-following}}
