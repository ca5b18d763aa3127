"""The thresholds of judgement. A change here judges the finished runs anew, and discards none.

An *overlap* is |⟨a|b⟩|, and a *weight* is its square or a sum of squares. Energies are in hartree.
``benchmarks/sensitivity.py`` measures what each one decides.
"""

from saddlewalk.arrays import HARTREE_IN_EV

# Overlaps.
SAME_STATE = 0.5  # solutions that overlap more describe one state
ALIKE = 0.9  # two descriptions of a state that overlap more are as good as each other
GROUND_STATE = 0.7  # with the ground state; such a solution stands for no other name
ALIGNED = 0.01  # the most that a level's component has with the survey's other components
OTHER_COMPONENT = 0.99995  # an image that has less holds over 1% of another component's amplitude
SMALL_STEP = 0.95  # with a solution of the next scan point, for it to be the same one
SMALL_TURN = 0.25  # radians, of any occupied orbital on that step; a continuation corrects by more

# Weights. A solution's *purity* as a state is its weight in the reference states near that state.
PURE = 0.7  # purity from which it is that state beyond doubt
RECOGNIZABLE = 0.4  # purity below which it is not that state at all
AS_PURE = 0.1  # a description that is less pure than the best by this much is no alternative
MOSTLY = 0.5  # from here on, a wavefunction counts as lying in a span
SHARP = 0.85  # of one surveyed state in a solution; relaxation alone takes less away
SURE_NAME = 0.35  # of a likeness. Two states often share one, and correlation takes more
CLEAR_NAME = 0.7  # of a likeness; no other state can have as much
GONE = 0.15  # of an open shell among the picked orbitals, if it is none of them

# Energies.
RESOLUTION = 0.5 / HARTREE_IN_EV  # the correlation that a space lacks could swap closer states
AS_LOW = 0.2 / HARTREE_IN_EV  # a description this far above the lowest is no alternative
BOUND_MARGIN = 0.02  # another solution for the same state may lie this far above an upper bound
ABOVE_SCF = 1e-6  # more than the convergence of either energy
AXIAL_SYMMETRY = 5e-3  # an open π shell's SCF gains less by giving x and y orbitals of their own
MAY_SINK = 0.03  # an unrelaxed state this far above the highest root may come to lie below it

# Counts.
OPEN_SHELL = 0.3  # electrons, and as many holes, in an orbital that matters to a state
UNCROWDED_ROOTS = 2  # above this root, right states often fail Golab's tests and wrong ones pass
RETRIES = 5  # from its reference state, for a state that lacks a pure solution
MOST_NEW_PER_ROOT = 12  # by following, at one point; a rugged surface offers more without end
FEWEST_CONVERGED = 20  # starts of a census; fewer say nothing, even if they all end alike
