"""Answers an editor's requests, over standard input and output."""

from __future__ import annotations

import asyncio
import gc
import os
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from stordsl.errors import limits
from stordsl.lsp import meaning
from stordsl.lsp.completion import completions
from stordsl.lsp.cursor import Cursor
from stordsl.lsp.diagnostics import diagnostics
from stordsl.lsp.document import Document
from stordsl.system.textfile import read_text

_PAUSE = 0.005  # seconds; edits that queued up during a check get one check between them


class Server(LanguageServer):
    def __init__(self) -> None:
        full = types.TextDocumentSyncKind.Full
        super().__init__("stordsl", version("stordsl"), text_document_sync_kind=full)
        self._documents: dict[str, Document] = {}  # those that no edit has outdated
        self._unpublished: dict[str, None] = {}

    def document(self, uri: str) -> Document:
        if uri not in self._documents:
            codec = self.workspace.position_codec
            self._documents[uri] = Document(uri, _file(uri), self._text(uri), self._read, codec)
        return self._documents[uri]

    def cursor(
        self, asked: types.HoverParams | types.DefinitionParams | types.CompletionParams
    ) -> Cursor:
        document = self.document(asked.text_document.uri)
        return Cursor(document, document.place_of(asked.position))

    async def check_after_change(self, uri: str, only_importers: bool) -> None:
        """Checks that file again, and the others too: those that import it, or all."""
        path = os.path.realpath(_file(uri))
        others = (x for x, y in self._documents.items() if path in y.imports or not only_importers)
        for each in [uri, *others]:
            self._documents.pop(each, None)
            self._unpublished[each] = None
        await asyncio.sleep(_PAUSE)
        while self._unpublished:
            self._publish(next(iter(self._unpublished)))

    def _publish(self, uri: str) -> None:
        del self._unpublished[uri]
        opened = next((x for x in self.workspace.text_documents.values() if x.uri == uri), None)
        found = diagnostics(self.document(uri)) if opened else []
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, found, opened.version if opened else None)
        )

    def _text(self, uri: str) -> str:
        text = self.workspace.get_text_document(uri).source
        return text.replace("\r\n", "\n").replace("\r", "\n").removeprefix("\ufeff")

    def _read(self, path: Path) -> str:
        """What the editor shows wins over what is saved."""
        for opened in self.workspace.text_documents.values():
            if os.path.realpath(_file(opened.uri)) == os.path.realpath(path):
                return self._text(opened.uri)
        return read_text(path, limits.SPEC_BYTES)


def _file(uri: str) -> str:
    """A text that was never saved imports from the folder in which the server runs."""
    return to_fs_path(uri) or str(Path(quote(uri, safe="")).absolute())


def serve() -> None:
    server = Server()

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    async def edited(params: types.DidChangeTextDocumentParams) -> None:
        await server.check_after_change(params.text_document.uri, only_importers=True)

    async def came_or_went(params: types.DidCloseTextDocumentParams) -> None:
        await server.check_after_change(params.text_document.uri, only_importers=False)

    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(came_or_went)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(came_or_went)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(came_or_went)

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> types.Hover | None:
        text = meaning.hover(server.cursor(params))
        return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text)) if text else None

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> types.Location | None:
        cursor = server.cursor(params)
        at = meaning.definition(cursor)
        return cursor.document.location_of(at) if at else None

    @server.feature(
        types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."])
    )
    def complete(params: types.CompletionParams) -> types.CompletionList:
        return types.CompletionList(is_incomplete=False, items=completions(server.cursor(params)))

    gc.freeze()  # else a collection now and then walks all of the protocol's classes, mid-edit
    server.start_io()
