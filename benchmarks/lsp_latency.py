"""Times `stordsl lsp` from an edit to its errors, as an editor sees it. The aim is 0.2 s.

python benchmarks/lsp_latency.py
"""

import asyncio
import statistics
import sys
import time
from pathlib import Path

from lsprotocol import types
from measure import print_table
from pygls.lsp.client import LanguageClient

from stordsl.system.resources import SPECS

EDITS = 30


def texts() -> dict[str, str]:
    files = ("formulations/BO", "formulations/TOX", "cases/network", "cases/stacking")
    found = {f"{name}.stor": (SPECS / f"{name}.stor").read_text("utf-8") for name in files}
    found["a case with four features"] = """case mine extends arbitrage {
      replace use battery = TOX with SelfDischarge, Ageing, DailyCycles, ReserveDuration {
        level_max = 20, charge_max = 10,
      }
    }"""
    rows = (f"  constraint c{n}[t]: charge[t] + {n} * discharge[t] <= 99 [MW]" for n in range(300))
    found["300 constraints"] = "\n".join(["storage Long extends BO {", *rows, "}"])
    prices = [hour % 97 for hour in range(8760)]
    found["a year of prices in the text"] = (
        f"case year extends arbitrage {{ replace param price[t]: EUR/MWh = {prices} }}"
    )
    return found


async def main() -> None:
    client, published = LanguageClient("benchmark", "1"), asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda x: published.put_nowait(x))
    await client.start_io(sys.executable, "-m", "stordsl", "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    client.initialized(types.InitializedParams())
    uri, table = Path("open.stor").absolute().as_uri(), []
    client.text_document_did_open(
        types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "stor", 0, ""))
    )
    await published.get()
    for name, text in texts().items():
        seconds, end = [], text.rindex("}")
        for version in range(EDITS):  # each edit brings an error, or mends it
            edited = text[:end] + f" let x{version} = typo " * (version % 2) + text[end:]
            started = time.perf_counter()
            client.text_document_did_change(
                types.DidChangeTextDocumentParams(
                    types.VersionedTextDocumentIdentifier(version, uri),
                    [types.TextDocumentContentChangeWholeDocument(edited)],
                )
            )
            errors = [each for each in (await published.get()).diagnostics if each.code]
            seconds.append(time.perf_counter() - started)
            assert len(errors) == version % 2, errors
        figures = (statistics.median(seconds), max(seconds))
        table.append([name, f"{len(text):,}", *(f"{each:.3f}" for each in figures)])
    print_table(["text", "letters", "median, s", "longest, s"], table)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()


if __name__ == "__main__":
    asyncio.run(main())
