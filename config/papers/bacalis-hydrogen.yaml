# Bacalis's table 2: F1 recognises the flipped root of a hydrogen atom.
title: Recognising a flipped root by F1

study: {name: hydrogen-flipped-root}

expected:
  - {quantity: "Start 1: root 1", value: -0.14233, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_1_root_1}
  - {quantity: "Start 1: root 2", value: 1.09915, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_1_root_2}
  - {quantity: "Start 1: F1 of root 1", value: -0.09852, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_1_functional_1}
  - {quantity: "Start 1: F1 of root 2", value: 3.46376, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_1_functional_2}
  - {quantity: "Start 2: root 1", value: -0.11972, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_2_root_1}
  - {quantity: "Start 2: root 2", value: 0.99477, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_2_root_2}
  - {quantity: "Start 2: F1 of root 1", value: -0.11609, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_2_functional_1}
  - {quantity: "Start 2: F1 of root 2", value: 4.26457, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_2_functional_2}
  - {quantity: "Start 3: root 1", value: -0.21275, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_3_root_1}
  - {quantity: "Start 3: root 2", value: -0.12131, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_3_root_2}
  - {quantity: "Start 3: F1 of root 1", value: 2.02621, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_3_functional_1}
  - {quantity: "Start 3: F1 of root 2", value: -0.10845, tolerance: 1.0e-5, source: "Independent calculation",
     scalar: start_3_functional_2}
  - {quantity: "Start 1: following the lowest F1", value: -0.125, tolerance: 1.0e-6, source: "Bacalis, table 2",
     scalar: start_1_guided_last_energy}
  - {quantity: "Start 2: following the lowest F1", value: -0.125, tolerance: 1.0e-6, source: "Bacalis, table 2",
     scalar: start_2_guided_last_energy}
  - {quantity: "Start 1: following root 2 converges (1) or not (0)", value: 0, tolerance: 0, source: "Bacalis, table 2",
     scalar: start_1_blind_converged}
  - {quantity: "Start 2: following root 2 converges (1) or not (0)", value: 1, tolerance: 0, source: "Bacalis, table 2",
     scalar: start_2_blind_converged, cannot_match: "The paper's run passes through negative exponents, where ours stops."}
