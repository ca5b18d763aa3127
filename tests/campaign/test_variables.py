import pytest

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.optimizers.machinery.walk import Iteration


@pytest.mark.parametrize("name", ["amplitude", "position", "slope", "stage", *Iteration._fields])
def test_a_variable_cannot_take_the_name_of_an_optional_column(name):
    given = {
        "molecule": {"geometry": f"H 0 0 0; H 0 0 {{{name}}}", "basis": "sto-3g"},
        "scan": {name: [0.7, 0.8]},
        "space": {"electrons": 2, "orbitals": 2},
        "states": {"irrep": "Sigma_g+"},
    }
    with pytest.raises(InputError, match="column of the result tables"):
        parse_campaign(given, ".")
