"""HiGHS, GLPK, CBC and SCIP read our files and reach the same optimum."""

import pytest

from tests.targets.files.cases import CASES
from tests.targets.files.support import FORMATS, READERS, model_of, written


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("target", FORMATS)
@pytest.mark.parametrize("case", CASES)
def test_reader_reaches_the_optimum(case, target, reader, tmp_path):
    spec, optimum = CASES[case]
    path = tmp_path / f"model.{target}"
    path.write_text(written(target, spec), encoding="utf-8")
    found = READERS[reader](path)
    if optimum is None:
        assert found is None
    else:
        negated = target == "mps" and model_of(spec).objective.sense == "maximize"
        assert found == pytest.approx(-optimum if negated else optimum)
