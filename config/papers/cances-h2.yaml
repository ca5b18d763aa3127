# Cancès's H2: curves, path profiles and principal components, in both two-electron models.
title: H2 by the mountain pass

study:
  name: hydrogen-molecule
  basis: cc-pvdz
  distances: [0.5, 0.6, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0]   # ångström
  models: [full, diagonal]
  path_tolerance: 1.0e-6     # humps form slowly, so stop late
  continuation: geometry     # each path starts from that of the bond length before

expected:
  - {quantity: "0.5 Å: ground state", value: -1.07937005, tolerance: 1.0e-7, source: "Full CI",
     table: energies, column: ground, where: {R: 0.5, model: full}}
  - {quantity: "0.5 Å: first excited singlet", value: -0.47602978, tolerance: 1.0e-7, source: "Full CI",
     table: energies, column: excited, where: {R: 0.5, model: full}}
  - {quantity: "0.5 Å: pass of the diagonal model", value: -0.31972629, tolerance: 1.0e-7, source: "Minimum on c1 = c2, found independently",
     table: energies, column: excited, where: {R: 0.5, model: diagonal}}
  - {quantity: "0.5 Å: humps in the diagonal model", value: 2, tolerance: 0, source: "Cancès, Galicher and Lewin, figure 3",
     table: energies, column: humps, where: {R: 0.5, model: diagonal}}
  - {quantity: "0.5 Å: the lower hump is the true state", value: -0.47602978, tolerance: 1.0e-7, source: "Full CI",
     table: humps, where: {R: 0.5, model: diagonal, hump: 2}}
