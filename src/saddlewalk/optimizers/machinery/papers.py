"""The papers that the optimizers follow, as a report cites them."""

GOLAB = (
    "J. T. Golab, D. L. Yeager and P. Jørgensen, “Proper characterization of MC SCF stationary"
    " points”, Chem. Phys. 78, 175 (1983)."
)
HOFFMANN = (
    "M. R. Hoffmann, C. D. Sherrill, M. L. Leininger and H. F. Schaefer III, “Optimization of MCSCF"
    " excited states using directions of negative curvature”, Chem. Phys. Lett. 355, 183 (2002)."
)
MUKHERJEE = "D. Mukherjee, “Orthonormality-constrained orbital optimisations in MC-SCF theory”."
CANCES = (
    "É. Cancès, H. Galicher and M. Lewin, “Computing electronic structures: a new"
    " multiconfiguration approach for excited states”, INRIA Research Report RR-5289 (2004)."
)
BACALIS = (
    "N. C. Bacalis, “The need, benefits, and demonstration of a minimization principle for excited"
    " states”."
)
