"""No command writes over a file that it reads."""

from pathlib import Path

import pytest

import stordsl
from tests.support import command, refusal

FILES = {
    "p.csv": "price\n10\n50\n",
    "p.json": '{"price": [10, 50]}',
    "folder/p.csv": "price\n10\n50\n",
    "by_param.csv": "price\np.json\np.csv#price\n",
    "by_data.csv": "data\np.json\nfolder\n",
    "base.stor": "case base { var x >= 1 minimize cost: x }",
}


@pytest.fixture(autouse=True)
def _files():
    Path("folder").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("p.csv")


@pytest.mark.parametrize(
    "line",
    [
        "solve arbitrage --data price=p.csv -o p.csv",
        "solve arbitrage --data p.csv -o link.csv",
        "solve arbitrage --data folder -o folder/p.csv",
        "compare arbitrage --backend highs --data p.json -o ./p.json",
        "generate base.stor --target lp -o base.stor",
        "generate arbitrage --data p.csv --target lp -o p.csv",
        "sweep arbitrage --over by_data.csv --data p.csv -o p.csv",
        "sweep arbitrage --over by_param.csv -o p.csv",
        "sweep arbitrage --over by_data.csv -o p.json",
        "sweep arbitrage --over by_data.csv -o folder/p.csv",
    ],
)
def test_an_input_is_refused_as_the_output(line):
    done = command(*line.split())
    assert (done.exit_code, "E740" in done.stderr) == (2, True)
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(("data", "name"), [("price=p.csv", "link.csv"), ("p.json", "p.json")])
def test_save_knows_what_its_result_was_read_from(monkeypatch, data, name):
    comparison = stordsl.compare("arbitrage", data=data, backend="highs")
    answers = stordsl.solve("arbitrage", data=data), comparison, comparison.runs[0]
    monkeypatch.chdir("folder")
    assert [refusal(each.save, f"../{name}")[0].code for each in answers] == ["E740"] * 3
    answers[0].save(name)


def test_a_spec_is_not_lost_to_the_name_that_it_gets_in_a_folder():
    Path("folder/base.lp").write_text(FILES["base.stor"])
    assert "E740" in command("generate", "folder/base.lp", "--target", "lp", "-o", "folder").stderr


def test_a_file_that_is_not_read_is_replaced():
    assert command("solve", "arbitrage", "--data", "p.json", "-o", "p.csv").exit_code == 0
    assert Path("p.csv").read_text() != FILES["p.csv"]
