# Cancès's helium-like ions: the paper's table 1, and the true excited states beside it.
# The table's excited states belong to the diagonal model only; see docs/papers.md.
title: Helium-like ions by the mountain pass

study:
  name: helium-like
  charges: [2, 3, 4]
  functions: 6
  models: [full, diagonal]

expected:
  - {quantity: "Z = 2: Hartree–Fock", value: -2.835374, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: hartree_fock, where: {Z: 2, model: full}}
  - {quantity: "Z = 2: ground state", value: -2.844340, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: ground, where: {Z: 2, model: full}}
  - {quantity: "Z = 2: pass of the diagonal model", value: -1.741472, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: excited, where: {Z: 2, model: diagonal}}
  - {quantity: "Z = 2: humps in the diagonal model", value: 2, tolerance: 0, source: "Cancès, Galicher and Lewin, section 3.3.2",
     table: energies, column: humps, where: {Z: 2, model: diagonal}}
  - {quantity: "Z = 2: first excited singlet", value: -2.13729993, tolerance: 1.0e-7, source: "Full CI",
     table: energies, column: excited, where: {Z: 2, model: full}}
  - {quantity: "Z = 3: Hartree–Fock", value: -7.200180, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: hartree_fock, where: {Z: 3, model: full}}
  - {quantity: "Z = 3: ground state", value: -7.204910, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: ground, where: {Z: 3, model: full}}
  - {quantity: "Z = 3: pass of the diagonal model", value: -4.4432095, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: excited, where: {Z: 3, model: diagonal}}
  - {quantity: "Z = 3: humps in the diagonal model", value: 2, tolerance: 0, source: "Cancès, Galicher and Lewin, section 3.3.2",
     table: energies, column: humps, where: {Z: 3, model: diagonal}}
  - {quantity: "Z = 3: first excited singlet", value: -5.01450360, tolerance: 1.0e-7, source: "Full CI",
     table: energies, column: excited, where: {Z: 3, model: full}}
  - {quantity: "Z = 4: Hartree–Fock", value: -13.570185, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: hartree_fock, where: {Z: 4, model: full}}
  - {quantity: "Z = 4: ground state", value: -13.573562, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: ground, where: {Z: 4, model: full}}
  - {quantity: "Z = 4: pass of the diagonal model", value: -8.4031421, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, table 1",
     table: energies, column: excited, where: {Z: 4, model: diagonal}}
  - {quantity: "Z = 4: humps in the diagonal model", value: 2, tolerance: 0, source: "Cancès, Galicher and Lewin, section 3.3.2",
     table: energies, column: humps, where: {Z: 4, model: diagonal}}
  - {quantity: "Z = 4: first excited singlet", value: -9.14486307, tolerance: 1.0e-7, source: "Full CI",
     table: energies, column: excited, where: {Z: 4, model: full}}
