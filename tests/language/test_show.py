"""`show` prints a spec that compiles to the same model, and no text gives a traceback."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import bundled_specs, spec_from_text
from stordsl.language.printer import show
from tests.random_specs import random_case


def contents(spec):
    """The model, whatever the order of its statements."""
    model = vars(compile_spec(spec))
    parts = {name: part for name, part in model.items() if name not in ("at", "symbols")}
    return {name: set(part) if isinstance(part, tuple) else part for name, part in parts.items()}


@pytest.mark.parametrize("spec", bundled_specs(), ids=lambda spec: spec.name)
def test_a_bundled_spec_shows_as_itself(spec):
    if spec.kind == "feature":
        applied = f"storage S extends BOX with {spec.name} {{}}"
        assert contents(spec_from_text(show(spec) + applied)) == contents(spec_from_text(applied))
    else:
        assert contents(spec_from_text(show(spec))) == contents(spec)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_spec_shows_as_itself(seed):
    spec = spec_from_text(random_case(seed), "chance.stor")
    assert contents(spec_from_text(show(spec))) == contents(spec)


SOURCES = [re.findall(r"\w+|\S", show(stordsl.load(name))) for name in ("uc", "TOR", "network")]
JUNK = [*'{}[]()"=:,.^-/\\#\0é', "..", "<=", "0", "1e308", "t", "last", "sum", "where", "cyclic"]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 2), st.integers(0, 999)), max_size=3)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from(SOURCES), EDITS)
def test_a_mangled_spec_gives_a_model_or_a_stor_error(source, edits):
    tokens = list(source)
    for place, removed, pick in edits:
        start = int(place * len(tokens))
        tokens[start : start + removed] = [(JUNK + source)[pick % len(JUNK + source)]] * (pick % 2)
    text = re.sub(r"([<>=!]) =| \. ", lambda found: found[0].replace(" ", ""), " ".join(tokens))
    with contextlib.suppress(stordsl.StorError):
        spec = spec_from_text(text)
        assert contents(spec_from_text(show(spec))) == contents(spec)
        if spec.kind == "case":
            stordsl.generate(spec, "lp")
