"""The docs are true: their examples run, and they list every code and public name.

A page's blocks run in order in one empty folder. A block with a `title` is written to that file,
`sh` and `python` blocks are run, and a command that should fail ends with `# exit N`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import stordsl
from stordsl.cli.app import app
from tests.project import error_page
from tests.support import ROOT, command, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def run(arguments, status=0):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        arguments, capture_output=True, text=True, env=os.environ | {"PATH": path}
    )
    assert done.returncode == status, f"{arguments[-1]}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize(
    "page", [name for name, text in TEXT.items() if "```sh" in text or "```python" in text]
)
def test_the_examples_run(page):
    program = ""
    for language, title, block in BLOCK.findall(TEXT[page]):
        if title:
            write(title, block)
        elif language == "python":
            program += block  # later blocks build on earlier ones, so they run as one
        elif language == "sh":
            for line in filter(None, block.replace("\\\n", " ").splitlines()):
                status = re.search(r"# exit (\d)", line)
                run(["sh", "-c", line], int(status[1]) if status else 0)
    if program:
        run([sys.executable, "-c", program])


def test_the_page_of_errors_is_made_from_their_table():
    assert TEXT["errors.md"] == error_page.page()


def test_the_public_names_are_those_in_the_docs():
    documented = re.findall(r"^\| `stordsl\.(\w+)[(`]", TEXT["python.md"], re.MULTILINE)
    assert sorted(documented) == sorted(stordsl.__all__) == dir(stordsl)
    assert all(getattr(stordsl, name) for name in documented)


def test_every_command_and_option_is_in_the_docs():
    for each in app.registered_commands:
        name = each.name or each.callback.__name__
        options = set(re.findall(r"--[a-z-]+", command(name, "--help").stdout)) - {"--help"}
        assert [x for x in (name, *options) if f"`{x}" not in TEXT["commands.md"]] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)#]+)", TEXT[page.name]):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in TEXT["README.md"]] == []
