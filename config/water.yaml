# Water: the ground state and the first excited singlet on a grid of bond length and angle.
title: Water, 6-31G

molecule:
  geometry: |            # a Z-matrix, with angles in degrees
    O
    H 1 {R}
    H 1 {R} 2 {angle}
  basis: 6-31g

scan:                    # every R with every angle
  R: {start: 0.85, stop: 1.35, step: 0.1}
  angle: {start: 90, stop: 130, step: 10}

space:                   # both bonds and the lone pair out of the plane
  core: {A1: 2}
  active: {A1: 2, B1: 1, B2: 2}

states:
  - {irrep: A1, multiplicity: 1, roots: [1]}
  - {irrep: B1, multiplicity: 1, roots: [1]}
