# Rellich's matrix: the lowest second root is not stationary, and the mountain pass lies below it.
title: Rellich's matrix

study: {name: rellich}

expected:
  - {quantity: "Mountain pass", value: -1, tolerance: 1.0e-8, source: "Cancès, Galicher and Lewin, section 2.2",
     scalar: pass_energy}
  - {quantity: "Lowest second root", value: 0, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, section 2.2",
     scalar: lowest_second_root}
  - {quantity: "Hessian index of the pass", value: 1, tolerance: 0, source: "Cancès, Galicher and Lewin, theorem 1",
     scalar: pass_index}
