# LiH: the two lowest singlet Sigma+ curves, with two electrons in two sigma orbitals.
title: LiH, cc-pVDZ

molecule:
  geometry: |            # Cartesian or Z-matrix text, or the path of an .xyz file
    Li 0 0 0
    H  0 0 {R}
  unit: bohr             # or angstrom, the default
  basis: cc-pvdz         # a name, a file, or a map from element to either
  charge: 0
  symmetry: auto         # a linear molecule gets its full group; or none, C2v, D2h, ...

scan:                    # optional; several variables make a grid
  R: [2.5, 2.75, 3.0, 3.25, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5, 7.0]
  # Or evenly spaced, stop included:  R: {start: 2.5, stop: 7.0, step: 0.25}

space:
  core: {sigma: 1}       # doubly occupied orbitals of each species
  active: {sigma: 2}     # the remaining electrons go here
  # In place of both: {electrons: 2, orbitals: 2}

states:                  # roots count from 1 within one multiplicity and irrep
  - {irrep: Sigma+, multiplicity: 1, roots: [1, 2]}

# full_search: true      # every optimizer from every start, and not only where there is doubt
