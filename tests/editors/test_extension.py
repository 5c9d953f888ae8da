"""The VS Code extension: its package, and what it starts."""

import json
import shutil
import subprocess
import tomllib
import zipfile
from pathlib import Path

import pytest

from tests.editors.support import require_packages
from tests.support import ROOT, write

EXTENSION = ROOT / "editors" / "vscode"
MANIFEST = json.loads((EXTENSION / "package.json").read_text())
# Stand-ins for the editor, in which the extension's own code runs.
EDITOR = """
const folder = { uri: { fsPath: "project" } };
exports.workspace = {
  isTrusted: true, workspaceFolders: [folder], getConfiguration: () => new Map([["path", ""]]),
  onDidChangeConfiguration() {}, onDidGrantWorkspaceTrust() {},
};
"""
CLIENT = """
exports.LanguageClient = class {
  constructor(name, server) { this.server = server; }
  isRunning() { return false; }
  start() { console.log(JSON.stringify([this.server.command, ...this.server.args])); }
};
"""
SESSION = """
const { workspace } = require("vscode");
const start = () => require("./extension.js").activate({ subscriptions: [] });
start()
  .then(() => (workspace.isTrusted = false, start()))
  .then(() => (workspace.getConfiguration = () => new Map([["path", "mine"]]), start()));
"""


@pytest.mark.skipif(not shutil.which("node"), reason="needs node")
def test_it_finds_the_program():
    shutil.copy(EXTENSION / "extension.js", ".")
    write("node_modules/vscode.js", EDITOR)
    write("node_modules/vscode-languageclient/node.js", CLIENT)
    installed = [write(f"project/.venv/{x}", "") for x in ("bin/stordsl", "Scripts/stordsl.exe")]
    printed = subprocess.run(["node", "-e", SESSION], capture_output=True, check=True).stdout
    trusted, untrusted, chosen = map(json.loads, printed.splitlines())
    assert Path(trusted[0]).as_posix() in installed
    assert (untrusted, chosen) == (["stordsl", "lsp"], ["mine", "lsp"])


@pytest.mark.slow
def test_the_package_holds_what_its_manifest_names(tmp_path):
    require_packages(EXTENSION)
    package = tmp_path / "stordsl.vsix"
    command = [shutil.which("npm"), "run", "package", "--", "--out", package]
    subprocess.run(command, cwd=EXTENSION, check=True, capture_output=True)
    [language], [grammar] = (MANIFEST["contributes"][key] for key in ("languages", "grammars"))
    with zipfile.ZipFile(package) as archive:
        files = (MANIFEST["main"], language["configuration"], grammar["path"])
        code, _, rules = (archive.read(name.replace(".", "extension", 1)) for name in files)
    assert b"textDocument/hover" in code
    assert rules == (ROOT / "grammars" / "stor.tmLanguage.json").read_bytes()
    assert json.loads(rules)["scopeName"] == grammar["scopeName"]


def test_it_is_never_behind_the_compiler():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert [*map(int, MANIFEST["version"].split("."))] >= [*map(int, version.split("."))]
