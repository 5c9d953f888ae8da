import pytest

from tests.targets.python.support import TARGETS


@pytest.fixture(params=TARGETS)
def target(request):
    pytest.importorskip(request.param)
    return request.param
