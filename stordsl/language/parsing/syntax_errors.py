"""Puts a syntax error into words."""

from __future__ import annotations

import difflib

from lark import Token

from stordsl.errors import Code, Problem, problem
from stordsl.language.parsing.guesses import remedy_for
from stordsl.language.parsing.tree import SpecText

END = "$END"
STRAY = "STRAY"  # a character that starts no token

FILE_KEYWORDS = frozenset({"IMPORT", "STORAGE", "CASE", "FEATURE"})
STATEMENT_KEYWORDS = frozenset(
    {"DROP", "REPLACE", "INDEX", "PARAM", "REQUIRE", "LET", "VAR", "BINARY", "INTEGER"}
    | {"INITIAL", "CYCLIC", "EXCLUSIVE", "CONSTRAINT", "USE", "MINIMIZE", "MAXIMIZE"}
    | {"ADD", "COST"}
)

UNRESERVED = {"feature": "FEATURE", "with": "_WITH", "add": "ADD", "cost": "COST"}

_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "COLON": "':'",
    "EQUALS": "'='",
    "COMMA": "','",
    "RPAR": "')'",
    "RSQB": "']'",
    "LBRACE": "'{'",
    "LPAR": "'('",
    "STRING": "a string",
}
_SPELLINGS = {
    "**": "write '^' for a power",
    "=<": "write '<='",
    "=>": "write '>='",
    "<>": "write '!='",
    "//": "a comment starts with '#'",
    ";": "remove it: a statement needs no ending",
    "'": "put strings in double quotes",
    "“": "put strings in plain double quotes",
    '"': "close the string with a double quote",
    "≤": "write '<='",
    "≥": "write '>='",
    "−": "write a plain '-'",
    "&": "write 'and'",
    "|": "write 'or'",
    "!": "write 'not', or '!='",
    "€": "name a unit in letters, such as 'EUR'",
    "$": "name a unit in letters, such as 'USD'",
    "%": "write a share, such as 0.9, with no unit",
}


_FORMS = {
    "INDEX": 'index g = ["a", "b"]',
    "PARAM": "param price[t]: EUR/MWh = [5, 1]",
    "LET": "let stored[t] = charge[t] * dt[t]",
    "COST": "cost wear[t]: money = wear_cost * drawn[t]",
    "ADD": "add balance[t]: inflow[t] * dt[t]",
    "VAR": "var flow[t]: MW >= 0, <= limit",
    "BINARY": "binary on[g,t]",
    "INTEGER": "integer pumps[t] >= 0, <= 4",
    "INITIAL": "initial level = 0",
    "CYCLIC": "cyclic level",
    "EXCLUSIVE": "exclusive charge, discharge",
    "CONSTRAINT": "constraint name[t] where t > first: a <= b",
    "USE": "use battery = TO { level_max = 4, charge_max = 1 }",
    "MINIMIZE": "minimize cost: ...",
    "MAXIMIZE": "maximize profit: ...",
}


def explain(
    source: SpecText, tokens: list[Token], place: int, expected: set[str], keyword_type: str
) -> Problem:
    """`keyword_type` is that of the statement at hand, if there is one."""
    token, at = tokens[place], source.at(tokens[place])
    before = tokens[place - 1] if place else Token(END, "")
    same_line = before.end_line == token.line
    if token.type == END:
        return problem(Code.SYNTAX, "the file ends too early", _expectation(expected, "'}'"), at)
    is_reserved = token.isidentifier() and token.type != "NAME" and token not in UNRESERVED
    guessed = remedy_for(tokens, place, expected, keyword_type)
    if is_reserved and "NAME" in expected and same_line and not guessed:
        remedy = f"if it is meant as a name, choose another, such as '{token}_'"
        return problem(Code.RESERVED_WORD, f"'{token}' is a reserved word", remedy, at)
    if token.type == "NAME" and UNRESERVED.get(token) in expected and not guessed:
        form = _FORMS.get(UNRESERVED[token], "BO with Inflow")
        return problem(Code.SYNTAX, f"'{token}' needs a name after it", f"the form is '{form}'", at)
    shown = token if len(token) < 40 else f"{token[:37]}..."
    message = f"unexpected {shown}" if token.type == "STRING" else f"unexpected {str(shown)!r}"
    remedy = _SPELLINGS.get(before + token) or _SPELLINGS.get(token) or ""
    if before.type == "STRING" and "\n" in before:
        remedy = f"the string that starts on line {before.line} may lack its closing quote"
    elif guessed:
        remedy = guessed
    elif token.type == "NAME" and (keyword := _nearest_keyword(token, expected)):
        remedy = f"did you mean '{keyword}'?"
    elif token.type in FILE_KEYWORDS and "DROP" in expected:
        remedy = "close the definition above with '}'"
    elif token.type in ("NAME", "NUMBER", "LPAR") and "TIMES" in expected and same_line:
        remedy = "put an operator or a comma before it; a product needs '*', a unit '[...]'"
    if not remedy and keyword_type in _FORMS and "SUM" not in expected:
        form = f"the form is '{_FORMS[keyword_type]}'"
        if "PARAM" not in expected:
            remedy = f"{_expectation(expected, '')}; {form}"
        elif same_line:
            remedy = form
    code = Code.BAD_CHARACTER if token.type == STRAY else Code.SYNTAX
    return problem(code, " ".join(message.split()), remedy or _expectation(expected, ""), at)


def intended(tokens: list[Token], start: int) -> tuple[str, str]:
    """The keyword and the name of the broken statement at `start`, as far as they can be told."""
    words = [str(token) for token in tokens[start : start + 3] if token.type != "REPLACE"]
    first, *rest = words or [""]
    keyword = first if first.upper() in STATEMENT_KEYWORDS else ""
    keyword = keyword or _nearest_keyword(first, set(STATEMENT_KEYWORDS))
    return keyword.lower(), rest[0] if rest and rest[0].isidentifier() else ""


def _nearest_keyword(word: str, expected: set[str]) -> str:
    keywords = [name.strip("_").lower() for name in sorted(expected) if name not in _WORDS]
    keywords = [name for name in keywords if name.upper() in _ALL_KEYWORDS and name != word]
    starts = [keyword for keyword in keywords if len(keyword) > 2 and word.startswith(keyword)]
    starts = [keyword for keyword in starts if keyword not in UNRESERVED]
    return next(iter(difflib.get_close_matches(word[:40].lower(), keywords, 1, 0.7) or starts), "")


_ALL_KEYWORDS = STATEMENT_KEYWORDS | FILE_KEYWORDS | {"EXTENDS", "TIGHTENS", "WHERE", "WITH"}


def _expectation(expected: set[str], instead_of_statement: str) -> str:
    if "SUM" in expected:
        return "expected a number, a name or '('"
    if "STORAGE" in expected:
        return "expected 'storage', 'case', 'feature' or 'import'"
    if "PARAM" in expected:
        return f"expected {instead_of_statement or 'a statement, such as param, var or constraint'}"
    return "expected " + " or ".join(word for name, word in _WORDS.items() if name in expected)
