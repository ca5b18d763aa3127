# CH: every state that dissociates to the two lowest pairs of atomic terms. No orbital is named.
molecule: {geometry: "C 0 0 0; H 0 0 {R}", basis: cc-pvdz}
scan: {R: [0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.45, 1.6, 1.8, 2.0, 2.3, 2.6, 3.0, 3.5, 4.5]}
states: {asymptotes: 2}
correlation: nevpt2
