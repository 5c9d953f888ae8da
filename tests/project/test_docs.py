"""The docs are true: their examples run, and they list every code and public name.

A page's blocks run in order in one empty folder. A block with a `title` is written to that file,
`sh` and `python` blocks are run, and a command that should fail ends with `# exit N`. A `text`
block right below one of those is what it prints, notes first; `...` skips, and seconds may differ.
"""

import doctest
import os
import re
import shlex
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
    return done.stderr + done.stdout


def run_line(line):
    line, *status = re.split(r"\s+#(?: exit (\d))?.*", line)
    status = int(status[0] or 0) if status else 0
    if not re.fullmatch(r"stordsl (?!sweep|lsp)[^|<>&;$]*", line):
        return run(["sh", "-c", line], status)
    done = command(*shlex.split(line)[1:])  # starting a process would take most of the time
    assert done.exit_code == status, f"{line}\n{done.stdout}{done.stderr}"
    return done.stderr + done.stdout


def untimed(output):
    if re.search(r" seconds$", output, re.MULTILINE):
        output = re.sub(r" \d+\.\d\d$", " SECONDS", output, flags=re.MULTILINE)
    return re.sub(r"\d+\.\d+ s\b", "SECONDS", output)


def assert_shown(shown, output):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(untimed(shown), untimed(output), flags), output


@pytest.mark.parametrize(
    "page", [name for name, text in TEXT.items() if "```sh" in text or "```python" in text]
)
def test_the_examples_run(page):
    program, printed, output, before = "", [], "", ("", 0)
    for found in BLOCK.finditer(TEXT[page]):
        language, title, block = found.groups()
        follows = before[0] if not TEXT[page][before[1] : found.start()].strip() else ""
        before = language, found.end()
        if title:
            write(title, block)
        elif language == "python":
            program += block  # later blocks build on earlier ones, so they run as one
        elif language == "sh":
            output = "".join(map(run_line, filter(None, block.replace("\\\n", " ").splitlines())))
        elif language == "text" and follows == "sh":
            assert_shown(block, output)
        elif language == "text" and follows == "python":
            printed.append(block)
    if program:
        assert_shown("...".join(["", *printed, ""]), run([sys.executable, "-c", program]))


def test_the_page_of_errors_is_made_from_their_table():
    assert TEXT["errors.md"] == error_page.page()


def test_the_public_names_are_those_in_the_docs():
    documented = re.findall(r"^\| `stordsl\.(\w+)[(`]", TEXT["python-api.md"], re.MULTILINE)
    assert sorted(documented) == sorted(stordsl.__all__) == dir(stordsl)
    assert all(getattr(stordsl, name) for name in documented)


def test_every_command_and_option_is_in_the_docs():
    for each in app.registered_commands:
        name = each.name or each.callback.__name__
        options = set(re.findall(r"--[a-z-]+", command(name, "--help").stdout)) - {"--help"}
        assert [x for x in (name, *options) if f"`{x}" not in TEXT["commands.md"]] == []


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for link, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
            target = page.parent / link if link else page
            assert target.exists(), f"{page.name}: {link}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {link}#{anchor}"
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in TEXT["README.md"]] == []
