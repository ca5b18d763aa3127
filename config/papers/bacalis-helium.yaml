# Bacalis's table 1: helium's 1s2s state as the lowest second root, and as the minimum of F1.
title: Helium in Hylleraas coordinates

study: {name: helium-hylleraas}

expected:
  - {quantity: "27 terms, ground state: energy", value: -2.90371, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: reference_ground_energy}
  - {quantity: "27 terms, excited state: energy", value: -2.14584, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: reference_excited_energy}
  - {quantity: "8 terms, first root: energy", value: -2.90312, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: first_root_energy}
  - {quantity: "8 terms, first root: overlap with the ground state", value: 0.99996, tolerance: 1.0e-5, source: "Bacalis, table 1",
     scalar: first_root_overlap_ground}
  - {quantity: "8 terms, first root: overlap with the excited state", value: 0.00001, tolerance: 1.0e-5, source: "Bacalis, table 1",
     scalar: first_root_overlap_excited}
  - {quantity: "8 terms, second root: energy", value: -2.14449, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: second_root_energy}
  - {quantity: "8 terms, second root: overlap with the ground state", value: 0.0033, tolerance: 1.0e-4, source: "Bacalis, table 1",
     scalar: second_root_overlap_ground}
  - {quantity: "8 terms, second root: overlap with the excited state", value: 0.9986, tolerance: 1.0e-4, source: "Bacalis, table 1",
     scalar: second_root_overlap_excited}
  - {quantity: "8 terms, minimum of F1: energy", value: -2.14515, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: functional_1_energy}
  - {quantity: "8 terms, minimum of F1: overlap with the ground state", value: 0.0049, tolerance: 0, source: "Bacalis, table 1",
     scalar: functional_1_overlap_ground, cannot_match: "The minimum is flat along it, and the paper omits its approximant's exponent."}
  - {quantity: "8 terms, minimum of F1: overlap with the excited state", value: 0.9998, tolerance: 1.0e-4, source: "Bacalis, table 1",
     scalar: functional_1_overlap_excited}
  - {quantity: "8 terms, minimum of F1 with the cruder approximant: energy", value: -2.1452, tolerance: 2.0e-4, source: "Bacalis, table 1",
     scalar: functional_2_energy}
