# Cancès's 2×2 example, on which "take the second root, then minimise" oscillates for ever.
title: The oscillation of root following

study: {name: oscillating-roots}

expected:
  - {quantity: "Lower end of the swing", value: -1, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, section 2.1",
     scalar: alternation_low}
  - {quantity: "Upper end of the swing", value: 1, tolerance: 1.0e-6, source: "Cancès, Galicher and Lewin, section 2.1",
     scalar: alternation_high}
  - {quantity: "Mountain pass", value: 0, tolerance: 1.0e-8, source: "Exact",
     scalar: pass_energy}
