"""The compiler's errors and notes, each at a place in the file that is open."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from lsprotocol import types

from stordsl.errors import Location, Problem, StorError
from stordsl.language.compiler import compile_spec
from stordsl.lsp.cursor import Cursor
from stordsl.lsp.document import Document
from stordsl.lsp.scope import lineage

_SOURCE = "stordsl"


def diagnostics(document: Document) -> list[types.Diagnostic]:
    problems = dict.fromkeys(document.survey.problems)
    return [_error(document, each) for each in problems] or list(_notes(document))


def _error(document: Document, problem: Problem) -> types.Diagnostic:
    at, message, related = problem.at or Location(document.file), problem.message, None
    if at.file != document.file:
        related = [types.DiagnosticRelatedInformation(document.location_of(at), problem.message)]
        message = f"in {Path(at.file).name}{f':{at.line}' * bool(at.line)}: {message}"
        at = _brought_in_at(document, at.file, problem.message)
    return types.Diagnostic(
        document.range_of(at),
        f"{message}\n{problem.remedy}".strip(),
        types.DiagnosticSeverity.Error,
        problem.code,
        source=_SOURCE,
        related_information=related,
    )


def _notes(document: Document) -> Iterator[types.Diagnostic]:
    for definition in document.survey.definitions:
        if definition.at and (spec := document.survey.specs.get(definition.name)):
            with suppress(StorError):  # a feature, or a case that only serves as a base
                for note in compile_spec(spec).notes:
                    span, severity = document.range_of(definition.at), types.DiagnosticSeverity
                    yield types.Diagnostic(span, note, severity.Information, source=_SOURCE)


def _brought_in_at(document: Document, file: str, message: str) -> Location:
    """Where this file names the one that is at fault: as a base, a feature or an import."""
    found: list[tuple[int, Location]] = []
    for before, token in zip(document.tokens, document.tokens[1:], strict=False):
        at = document.place_of_token(token)
        if before == "import" and token.type == "STRING":
            is_it = str(Path(document.file).parent / token[1:-1]) == file
            found.append((2 if is_it else 4, at))
        elif token in document.specs and (cursor := Cursor(document, at)).kind_wanted:
            files = [each.at.file for each in lineage(document.specs[token]) if each.at]
            # A feature may be applied twice, and its error names the base that it does not fit.
            is_named = any(f"'{word}'" in message for word in cursor.statement[1:])
            if file in files and files[0] != document.file:
                found.append(
                    (0 if files[0] == file and is_named else 1 if files[0] == file else 3, at)
                )
    start = Location(document.file, 1, 1, document.lines[0])
    return min(found, key=lambda each: each[0], default=(0, start))[1]
