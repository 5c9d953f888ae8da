"""Where the grammar, the templates and the bundled specs are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries them inside the package; in a checkout they stand beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

GRAMMAR = _ROOT / "grammars" / "stor.lark"
TEMPLATES = _ROOT / "templates"
SPECS = _ROOT / "specs"
