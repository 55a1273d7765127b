import sys

import pytest

from tests.support.reading import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(autouse=True)
def _recursion_limit_of_a_knowledge_base():
    sys.setrecursionlimit(max(10_000, sys.getrecursionlimit()))
