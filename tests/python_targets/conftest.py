import pytest

from tests.python_targets.support import TARGETS


@pytest.fixture(params=TARGETS)
def target(request):
    pytest.importorskip(request.param)
    return request.param
