"""Short ways to write a case, solve it and run a command."""

import json
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import stordsl
from stordsl.cli.app import app
from stordsl.language.library import spec_from_text

ROOT = Path(__file__).resolve().parent.parent
STORDSL = [sys.executable, "-m", "stordsl"]


def case(body, before=""):
    return spec_from_text(f"{before}case trial {{\n{body}\n}}", "trial.stor")


def solve(body, before="", **options):
    return stordsl.solve(case(body, before), **{"gap": 0, **options})


def optimum(body, before="", **options):
    result = solve(body, before, **options)
    assert result.status == "optimal"
    return pytest.approx(result.objective, rel=1e-7, abs=1e-6)


def refusal(call, *arguments, **options):
    """The problems that the call raises."""
    with pytest.raises(stordsl.StorError) as caught:
        call(*arguments, **options)
    return caught.value.problems


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def command(*arguments):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert "E799" not in result.stderr
    return result


def command_json(*arguments):
    return json.loads(command(*arguments, "--json").stdout)
