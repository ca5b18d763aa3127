# LiF: the avoided crossing of the ionic and the covalent Sigma+ state.
title: LiF, 6-31G

molecule:
  geometry: |
    Li 0 0 0
    F  0 0 {R}
  unit: bohr
  basis: 6-31g

scan:
  R: {start: 2.5, stop: 12.0, step: 0.5}

space:
  core: {sigma: 3, pi: 1}
  active: {sigma: 2}             # fluorine's 2p and lithium's 2s

states:
  - {irrep: Sigma+, multiplicity: 1, roots: [1, 2]}

references: [state-average]      # curves to draw beside these; also nevpt2, and full-ci if small
