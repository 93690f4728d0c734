import pytest

from tests.study.example import example


@pytest.fixture
def study():
    return example()
