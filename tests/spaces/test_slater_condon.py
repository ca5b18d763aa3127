"""The explicit matrix of a list of determinants, against PySCF's full CI."""

import numpy as np
import pytest
from pyscf import ao2mo, fci

from saddlewalk.spaces.slater_condon import DeterminantList
from saddlewalk.spaces.spin import Determinants


@pytest.mark.parametrize("electrons", [(1, 0), (2, 2), (3, 2), (4, 1)])
def test_any_list_gives_pyscfs_elements(electrons):
    rng, size = np.random.default_rng(sum(electrons)), 6
    one, two = rng.normal(size=(size, size)), ao2mo.restore(1, rng.normal(size=231), size)
    one += one.T
    alpha, beta = (fci.cistring.make_strings(range(size), n) for n in electrons)
    listed = rng.permutation(len(alpha) * len(beta))[:40]
    own = DeterminantList(Determinants(alpha[listed // len(beta)], beta[listed % len(beta)]), size)
    vector = np.zeros((len(alpha), len(beta)))
    vector.flat[listed] = coefficients = rng.normal(size=len(listed))
    absorbed = fci.direct_spin1.absorb_h1e(one, two, size, electrons, 0.5)
    product = fci.direct_spin1.contract_2e(absorbed, vector, size, electrons)
    np.testing.assert_allclose(
        own.hamiltonian(one, two) @ coefficients, product.flat[listed], atol=1e-11
    )
    density = fci.direct_spin1.make_rdm1(vector, size, electrons)
    np.testing.assert_allclose(own.density(coefficients), density, atol=1e-12)
