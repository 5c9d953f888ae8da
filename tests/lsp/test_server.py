"""One session with `stordsl lsp`, by a real client over standard input and output."""

import asyncio
from pathlib import Path

import pytest

from tests.support import STORDSL, command, write

pytest.importorskip("pytest_lsp")

import pytest_lsp
from lsprotocol import types
from pygls.uris import to_fs_path

from tests.lsp.support import position

CASE = """import "my lib.stor"\r
case c {\r
  use battery = Mine { level_max = 1, charge_max = 1, loss = 0 }\r
  maximize kept: battery.level[last]\r
}"""
LIBRARY = "storage Mine extends BO { param loss }"


class Editor:
    def __init__(self, client):
        self.client, self.version = client, 0

    def open(self, uri, text):
        item = types.TextDocumentItem(uri, "stor", self.version, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def edit(self, uri, text):
        self.version += 1
        self.client.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(self.version, uri),
                [types.TextDocumentContentChangeWholeDocument(text)],
            )
        )

    def close(self, uri):
        closed = types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri))
        self.client.text_document_did_close(closed)

    async def until(self, uri, *codes):
        published = self.client.diagnostics
        while uri not in published or tuple(each.code for each in published[uri]) != codes:
            await asyncio.sleep(0.005)
        return published[uri]


async def session(editor_name):
    client = await pytest_lsp.ClientServerConfig(server_command=[*STORDSL, "lsp"]).start()
    try:
        capabilities = pytest_lsp.client_capabilities(editor_name)
        await client.initialize_session(types.InitializeParams(capabilities))
        await asyncio.wait_for(edit(Editor(client), client), 60)
    finally:
        await asyncio.wait_for(client.shutdown_session(), 20)
        await client.stop()


async def edit(editor, client):
    case, library = (Path(name).absolute().as_uri() for name in ("c.stor", "my lib.stor"))
    write("my lib.stor", LIBRARY)
    editor.open(case, CASE)
    await editor.until(case)

    for count in range(len(CASE)):  # typed letter by letter, faster than it is checked
        editor.edit(case, CASE[:count])
    editor.edit(case, CASE.replace("level[", "levl["))
    [error] = await editor.until(case, "E201")
    assert error.range == types.Range(types.Position(3, 17), types.Position(3, 29))
    assert "did you mean 'battery.level'?" in error.message
    editor.edit(case, CASE)
    await editor.until(case)

    editor.open(library, LIBRARY)
    editor.edit(library, LIBRARY.replace("loss", "leak"))  # and not saved
    await editor.until(case, "E205")
    editor.close(library)
    await editor.until(case)

    asked = types.TextDocumentIdentifier(case), position(CASE.replace("level[", "|level["))
    hover = await client.text_document_hover_async(types.HoverParams(*asked))
    assert "Unit: MWh" in hover.contents.value
    place = await client.text_document_definition_async(types.DefinitionParams(*asked))
    line = Path(to_fs_path(place.uri)).read_text("utf-8").split("\n")[place.range.start.line]
    assert line[place.range.start.character :].startswith("level[t]: MWh")
    offers = await client.text_document_completion_async(types.CompletionParams(*asked))
    assert {"level", "loss"} <= {item.label for item in offers.items}

    editor.open("untitled:Untitled-1", 'import "my lib.stor" storage S extends Mine { var loss }')
    await editor.until("untitled:Untitled-1", "E203")
    assert client.messages == []


@pytest.mark.parametrize(
    "editor_name", ["visual-studio-code", pytest.param("neovim", marks=pytest.mark.slow)]
)
def test_a_session(editor_name):
    asyncio.run(session(editor_name))


def test_without_the_extra(monkeypatch):
    monkeypatch.setattr("stordsl.cli.editing.find_spec", lambda _: None)
    done = command("lsp")
    assert (done.exit_code, done.stdout, "E713" in done.stderr) == (2, "", True)
