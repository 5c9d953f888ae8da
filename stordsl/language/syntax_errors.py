"""The keywords, under the name by which the language server imports them."""

from stordsl.language.parsing.syntax_errors import END as END
from stordsl.language.parsing.syntax_errors import FILE_KEYWORDS as FILE_KEYWORDS
from stordsl.language.parsing.syntax_errors import STATEMENT_KEYWORDS as STATEMENT_KEYWORDS
from stordsl.language.parsing.syntax_errors import STRAY as STRAY
from stordsl.language.parsing.syntax_errors import UNRESERVED as UNRESERVED
