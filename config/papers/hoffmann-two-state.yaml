# Hoffmann's two-state model: the kink in the upper root, and what a small weight does to it.
title: The two-state model

study: {name: two-state-model, gap: 0.5, coupling: 0.05, weights: [0.01, 1]}

# The paper only sketches the model. These values follow from x² and 0.5 + (x − 1)².
expected:
  - {quantity: "The upper root's minimum lies at the crossing", value: 0.75, tolerance: 1.0e-8, source: "Exact",
     scalar: a_x}
  - {quantity: "Jump in its slope there", value: 2, tolerance: 1.0e-6, source: "Exact",
     scalar: kink_upper_root}
  - {quantity: "Jump in the slope of the weighted average", value: 1.960396, tolerance: 1.0e-6, source: "Exact: 2 × 0.99 / 1.01",
     scalar: kink_weighted}
  - {quantity: "Energy of the flipped state", value: 0.5, tolerance: 1.0e-8, source: "Exact",
     scalar: d_energy}
