import shutil

import pytest
from launching import reproduce, toy_study
from studies import Folder


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The toy study after a run that nothing disturbed. Tests only read it."""
    study = toy_study(tmp_path_factory.mktemp("clean"))
    reproduce(study)
    return study


@pytest.fixture
def finished(clean, tmp_path):
    return Folder(shutil.copytree(clean.path, tmp_path / "copy"))


@pytest.fixture
def toy(tmp_path):
    return toy_study(tmp_path / "Ann's study")
