"""The thresholds that shape a start or a kept measurement. A change here discards finished runs.

An *overlap* is |⟨a|b⟩|, and a *weight* is its square or a sum of squares. Energies are in hartree.
"""

# Telling points apart.
# Converged energies of one point agree to 1e-12, and those of images under a symmetry that the
# geometry has to eight digits agree to this. Two distinct points of H2 lie 1.3e-7 apart.
SAME_ENERGY = 2e-8
SAME_WAVEFUNCTION = 1 - 1e-5  # the overlap that soft modes leave at a gradient of 1e-6
SAME_OCCUPATIONS = 1e-4  # electrons; what the same soft modes leave

# The reference states.
REPEATS = 0.99  # overlap with a lower solution, from which a solution adds nothing
TOO_HIGH = 0.1  # energy above every surveyed state; such a solution is no concern of the search
# Eigenvalue of the overlap matrix. A smaller one is the difference of two descriptions of one
# state, and would give that state alone some more correlation.
DEPENDENT = 0.01

# The survey.
ROOTS_PER_TARGET, SPARE_ROOTS = 2, 4  # CI roots looked at, in a space too large for all of them
MOST_ROOTS = 40  # in any space; more lie far above what is asked for
FURTHER_AVERAGED, AVERAGED_REACH = 2, 0.2  # roots, within this energy of the last target
# Energies above the highest target. A state that the window's CI, or else the estimate, puts
# higher is no concern of the search.
WINDOW_REACH, ESTIMATE_REACH = 0.12, 0.06
MOST_RELAXATION = 0.3  # no valence state gains more energy in orbitals of its own
FLAT, NO_GAIN = 1e-6, 1e-8  # a curvature and a gain that rounding could give
LONGEST_STEP, LONGEST_EXTRAPOLATION = 0.7, 1.5  # radians, and steps; a parabola holds no further
# Weights outside the space. From the first on, a root of the window is worth a start of its own;
# from the second on, it is a further state even if the space cannot hold it.
PARTLY_OUTSIDE, OUTSIDE = 0.1, 0.5
NOTHING_NEW = 0.9  # weight of the space's own roots in such a start
HELD = 0.6  # weight of such a root that the space must hold, once its orbitals have turned
ONE_ROOT = 0.7  # weight of a CI root in a projected vector, for that root to replace it
AS_GOOD = 0.01  # estimates of energy that differ by less do not tell which start is better
NEEDED = 0.25  # electrons that an orbital gains or loses in a state that needs it

# The survey's window.
VIRTUAL_ORBITALS = 12  # enough for one shell each of s, p and d Rydberg orbitals, and a few more
CORE_ORBITALS, CORE_DEPTH = 6, 0.8  # within this energy of the HOMO; deeper holes lie too high
ONE_SHELL = 1e-3  # the window is not cut between orbitals that are this close in energy
MOST_DETERMINANTS = 1500  # diagonalized in a fraction of a second
LEADING_WEIGHT = 0.005  # of a configuration in one of the space's own roots
MOVES, BEAM = 2, 150  # electrons moved away from those, each from this many configurations

# Named states. These weights are of the likeness, and also say which solutions qualify.
LEAST_WEIGHT = 0.2  # two states often share a configuration, and correlation takes some more
AS_HEAVY = 0.15  # weights that differ by less do not decide between two states
MAJORITY = 0.55  # clear of one half, which symmetry can give to each of two states
LEAST_HELD = 0.5  # orbitals that hold less have not relaxed, but turned into others
SOME_WEIGHT = 0.12  # in a CI root, which relaxing may raise to what is needed
SPARE_SHARE = 0.01  # of the roles that choose the spare orbitals; less than the likeness's own
SAME_START = 0.9  # overlap of two starts that differ only in their spare orbitals
MOST_STARTS, CI_STEPS = 4, 12  # so many steps separate the roots well enough for a start

# Starting orbitals.
STAND_IN = 0.5  # least weight in the chosen orbitals, for others to stand in for them
AVERAGE_GRADIENT = 1e-3  # enough for averaged orbitals that only serve as a start
TURN, MOST_TURNS = 0.8, 3  # radians, about halfway to exchanging two orbitals; and directions
SHAKE = 0.25  # radians, more with each retry
SOFTEST = 0.05  # added to each curvature, so that a flat rotation does not take all of a shake
