"""Writes the tables of docs/errors.md from the table of codes."""

from stordsl.errors.codes import TOPICS, Code
from tests.support import ROOT

PAGE = ROOT / "docs" / "errors.md"
MARK = "<!-- The rest is written by `python -m tests.project.error_page`. -->\n"


def page():
    lines = []
    for digit, topic in TOPICS.items():
        lines += ["", f"## {topic}", "", "| code | meaning | what to do |", "|---|---|---|"]
        lines += [f"| {c.text} | {c.meaning} | {c.remedy} |" for c in Code if c.text[1] == digit]
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
