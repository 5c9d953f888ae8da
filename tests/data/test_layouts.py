"""The exports in `layouts/`: small files in the styles of real markets and meters."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import stordsl
from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.errors import StorError
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec

FOLDER = Path(__file__).with_name("layouts")
ENTRIES = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))


@cache
def model(case):
    return compile_spec(load_spec(case))


@pytest.mark.parametrize("entry", ENTRIES, ids=[" ".join(entry["data"]) for entry in ENTRIES])
def test_layout(entry, monkeypatch):
    monkeypatch.chdir(FOLDER)
    right, case = entry["right"], model(entry["case"])
    if "refusal" in right:
        with pytest.raises(StorError) as caught:
            read(case, entry["data"], entry.get("set", ()))
        assert right["refusal"] in str(caught.value)
        return
    instance = bind(case, read(case, entry["data"], entry.get("set", ())))
    for name in right.keys() & {"price", "load", "dt"}:
        expected = np.broadcast_to(right[name], instance.periods)
        assert (instance.params[name] == expected).all()
    if "note" in right:
        assert right["note"] in " ".join(instance.notes)
    if "objective" in right:
        assert stordsl.solve(entry["case"], data=entry["data"]).objective == right["objective"]
