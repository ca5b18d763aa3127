# OH: the X and A states, from their curves to levels, bands, the splitting of X and a lifetime.
title: OH, cc-pVTZ
molecule: {geometry: "O 0 0 0; H 0 0 {R}", basis: cc-pvtz}
scan:
  R: [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6,
      1.75, 1.9, 2.1, 2.4, 2.8, 3.2, 3.6, 4.0]
space: {core: {sigma: 1}, active: {sigma: 3, pi: 1}}
states:
  - {irrep: Pi, multiplicity: 2}
  - {irrep: Sigma+, multiplicity: 2}
correlation: nevpt2
spin_orbit: true
# isotopes: [D]      # for OD; no electrons are computed again
figures:
  levels: true
  states:
    - {irrep: Pi, multiplicity: 2, label: X}
    - {irrep: Sigma+, multiplicity: 2, label: A}
