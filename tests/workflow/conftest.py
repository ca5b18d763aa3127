import pytest
from running import run_words, succeed


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results of a run on one core that nothing interrupted."""
    folder = tmp_path_factory.mktemp("undisturbed") / "h2"
    succeed(run_words(folder, "--cores", 1))
    return folder
