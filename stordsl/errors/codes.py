"""Every error code, with its meaning and its remedy. A code never changes its meaning.

docs/errors.md lists them from this table: `python -m tests.project.error_page` writes it.
"""

from __future__ import annotations

from enum import Enum

# By a code's first digit.
TOPICS = {
    "1": "Syntax",
    "2": "Names",
    "3": "Expressions",
    "4": "Data against the spec",
    "5": "Data files",
    "6": "Limits",
    "7": "Commands and solving",
    "8": "Proofs",
}


class Code(Enum):
    def __init__(self, text: str, meaning: str, remedy: str) -> None:
        self.text, self.meaning, self.remedy = text, meaning, remedy

    SYNTAX = ("E101", "A word or sign cannot stand here.", "The message says what was expected.")
    BAD_CHARACTER = (
        "E102",
        "A character is not part of the language.",
        'Use plain signs and quotes: `<=`, `-`, `"`.',
    )
    SINGLE_EQUALS = ("E103", "`=` stands where a comparison belongs.", "Write `==`.")
    RESERVED_WORD = ("E104", "A reserved word is used as a name.", "Choose another name.")
    MEMBER_NOT_A_STRING = (
        "E105",
        "An index lists something that is not a string.",
        "Put each member in quotes.",
    )
    BAD_BOUND = (
        "E106",
        "A variable's bound is not one `>=` or one `<=`.",
        "Write `>= 0, <= limit`.",
    )
    NOT_A_COMPARISON = (
        "E107",
        "A constraint is not a comparison.",
        "Compare two sides; put conditions after `where`.",
    )
    NUMBER_IN_UNIT = ("E108", "A unit holds a number other than 1.", "Name the unit, as in `kEUR`.")
    UNKNOWN_NAME = ("E201", "Unknown name or index.", "Correct it, or declare it.")
    DECLARED_TWICE = ("E202", "A name is declared twice.", "Rename or remove one.")
    NEEDS_REPLACE = ("E203", "An inherited name is restated.", "Put `replace` before it.")
    NOT_INHERITED = (
        "E204",
        "`drop`, `replace` or `add` names nothing inherited.",
        "Correct the name, or remove the word.",
    )
    UNKNOWN_ARGUMENT = (
        "E205",
        "A `use` gives a param that its storage lacks.",
        "See the storage's params with `stordsl show`.",
    )
    UNKNOWN_SPEC = (
        "E206",
        "Unknown storage, case or feature.",
        "See `stordsl list`, or import its file.",
    )
    MISSING_IMPORT = (
        "E207",
        "An imported file is missing.",
        "Give its path from the importing file.",
    )
    CIRCULAR_IMPORT = (
        "E208",
        "Imports or bases go round in a circle.",
        "Move the common part to a third definition or file.",
    )
    WRONG_KIND = (
        "E209",
        "A storage, case or feature stands where another kind belongs.",
        "Only a case has `use` and an objective, and can be solved. A feature follows `with` or"
        " `+`.",
    )
    NO_OBJECTIVE = ("E210", "A case has no objective.", "Add `minimize` or `maximize`.")
    BAD_INDICES = (
        "E211",
        "A declaration's indices or members are not allowed.",
        "Put `t` last, and list each index and member once.",
    )
    NOT_A_TIMED_VARIABLE = (
        "E212",
        "`initial`, `cyclic` or `exclusive` names something unfit.",
        "Name variables over `t`.",
    )
    CIRCULAR_DEFINITION = (
        "E213",
        "Params or lets are defined through each other.",
        "Give one a value of its own.",
    )
    IGNORED_PARAM = (
        "E214",
        "A param would be ignored, since its `initial` is overridden.",
        "Leave the param out.",
    )
    FEATURE_LACKS_NAME = (
        "E215",
        "A feature reads or changes a name that its base lacks.",
        "Apply it to a storage that has the name.",
    )
    FEATURES_CLASH = (
        "E216",
        "Two features declare or replace one name.",
        "Apply one of them, or rename the name in one.",
    )
    CANNOT_ADD = (
        "E217",
        "`add` names a chain, or something that takes no term.",
        "Add to a `let`, an objective, or a constraint with one comparison.",
    )
    SERIES_WITHOUT_PERIOD = (
        "E218",
        "A param is given a series, but a row without `t` reads it.",
        "Give one number, or restate that row.",
    )
    UNBOUND_INDEX = (
        "E301",
        "An index is read where nothing binds it.",
        "Add it to the declaration, or sum over it.",
    )
    SUBSCRIPT_COUNT = ("E302", "Too few or too many subscripts.", "Write it as it is declared.")
    WRONG_INDEX = (
        "E303",
        "A subscript belongs to another index.",
        "Mind the order of the indices.",
    )
    WRONG_TYPE = (
        "E304",
        "A condition, number, list or member stands where another belongs.",
        "The message says which.",
    )
    LIST_WITHOUT_INDEX = (
        "E305",
        "A list has no index to follow.",
        "Declare the index, or give one value.",
    )
    BAD_CALL = (
        "E306",
        "Unknown function, or wrong arguments.",
        "The [language](language.md) lists the functions.",
    )
    STRICT_COMPARISON = ("E307", "A constraint uses `<`, `>` or `!=`.", "Use `<=`, `>=` or `==`.")
    NOT_LINEAR = ("E308", "Not linear.", "Keep one variable in each product.")
    NEEDS_DATA = ("E309", "A variable stands where only data may.", "Say it in a constraint.")
    UNIT_MISMATCH = (
        "E310",
        "Units do not match, and no known factor converts them.",
        "Add the missing factor, often `dt[t]`, or remove one that converts by hand.",
    )
    OUTSIDE_HORIZON = (
        "E311",
        "A reference leaves the horizon.",
        "Add `initial`, `cyclic` or a `where`.",
    )
    BAD_PIECEWISE = (
        "E312",
        "A `piecewise` is malformed, or stands where it cannot.",
        "Write `y == piecewise(x, k: x_at[k], y_at[k])` as a constraint.",
    )
    NO_VALUE = (
        "E401",
        "A param has no value, an index no members, or the horizon no series.",
        "Give it in the spec, with `--data` or with `--set`.",
    )
    BAD_SHAPE = (
        "E402",
        "A list does not follow its param's indices.",
        "Give a value for each member.",
    )
    SERIES_LENGTH = ("E403", "Series differ in length, or one is empty.", "Give them one length.")
    UNKNOWN_MEMBER = ("E404", "Unknown member.", "Correct it, or add it to the index.")
    REQUIRE_BROKEN = (
        "E405",
        "The data breaks a `require`, or `dt` is not positive.",
        "Change the values that the message shows.",
    )
    HUGE_NUMBER = (
        "E406",
        "A coefficient, constant or bound is 1e15 or more.",
        "Give the real limit, or use larger units.",
    )
    UNDEFINED = (
        "E407",
        "A division by zero, a root of a negative number, or an overflow.",
        "Change the data that it reads.",
    )
    NOT_WHOLE = (
        "E408",
        "A period, or the count of a `repeat`, is not whole.",
        "Count in whole periods.",
    )
    DT_CONTRADICTED = (
        "E409",
        "The timestamps contradict the `dt` that the spec declares.",
        "Take its value out of the spec, or add `--set dt=...`.",
    )
    NO_TIMESTAMPS = (
        "E410",
        "`calendar` or `clock` needs timestamps, and the data has none.",
        "Give a series with a time column, or give the map as data.",
    )
    PERIOD_WITHOUT_GROUP = (
        "E411",
        "A period lies in no group of its map.",
        "Add the member to the index, or let the map give the members.",
    )
    UNREADABLE_FILE = ("E501", "The file cannot be read.", "Check its path and permissions.")
    NOT_TEXT = ("E502", "The file is not text, or mixes encodings.", "Save it as UTF-8.")
    BAD_DATA_ARGUMENT = (
        "E503",
        "`--data` or `--set` has none of the forms above.",
        "Write it as the message shows.",
    )
    BAD_JSON = (
        "E504",
        "The file is not JSON, or no object.",
        "Use double quotes, and no comments or last commas.",
    )
    UNKNOWN_DATA_NAME = (
        "E505",
        "An unknown name, or a column without one.",
        "Correct the header, or pick a column with `NAME=FILE#COLUMN`.",
    )
    NOT_A_PARAM = (
        "E506",
        "The name is a variable or a `let`.",
        "Give the params that it depends on.",
    )
    GIVEN_TWICE = ("E507", "A name, column or member is given twice.", "Keep one.")
    BAD_VALUE = (
        "E508",
        "A value has the wrong type or shape.",
        "Give finite numbers, with one level for each index.",
    )
    BAD_CONTAINER = (
        "E509",
        "The workbook, archive or Parquet file is damaged, encrypted or of another format.",
        "Save it as `.xlsx` or `.csv`.",
    )
    BAD_ROW = (
        "E510",
        "A row has too many or too few cells, an open quote, or totals.",
        "Mend or delete the row.",
    )
    BAD_CELL = ("E511", "A cell is empty or holds no number.", "Fill it, or cut the table short.")
    MIXED_DECIMALS = ("E512", "A column mixes decimal points and commas.", "Write it in one way.")
    AMBIGUOUS = ("E513", "The input can be read in two ways.", "Settle it as the message says.")
    NO_DATA = ("E514", "The file or folder holds no data.", "Check the path.")
    UNKNOWN_COLUMN = (
        "E515",
        "The column or sheet is unknown, or not the only one.",
        "Name one of those listed.",
    )
    CONFLICTING_ROWS = (
        "E516",
        "Rows give different values for one entry.",
        "Add a key column, or give the param elsewhere.",
    )
    COLUMN_UNIT = (
        "E517",
        "The column's unit cannot be converted to the param's.",
        "Convert the column.",
    )
    BAD_TIMESTAMP = ("E520", "A timestamp cannot be read.", "Write it like the others.")
    BROKEN_TIME_AXIS = (
        "E521",
        "Periods are missing or repeated.",
        "Give one row for each period, or pick rows with `[KEY=VALUE]`, `--from` and `--to`.",
    )
    SERIES_DO_NOT_JOIN = (
        "E522",
        "Two series cannot be paired by time.",
        "Give them the same periods, or use `--align rows`.",
    )
    FILE_TOO_LARGE = (
        "E601",
        "A spec is over 8 MiB, or a data file over 512 MiB, packed or unpacked.",
        "Split it.",
    )
    TOO_DEEP = (
        "E602",
        "64 brackets open at once; operators and lets 200 deep; imports or bases 100 deep.",
        "Write it flatter.",
    )
    MODEL_TOO_LARGE = (
        "E603",
        "5,000,000 periods; 100,000,000 entries in a param, a sum, the columns or the matrix.",
        "Split the study.",
    )
    STATEMENT_TOO_LARGE = (
        "E604",
        "1,000,000 operands in one statement, with its lets written out.",
        "Make one of the lets a variable.",
    )
    OVERFLOW = ("E605", "Numbers below 1e308, also as the result of `^`.", "Use smaller numbers.")
    OUT_OF_MEMORY = ("E606", "The machine's memory.", "Use fewer members or periods.")
    TABLE_TOO_LARGE = (
        "E610",
        "A table has over 5,000,000 rows, 100,000 columns or 100,000,000 cells, or far-away "
        "cells pad a sheet with 20,000,000 empty ones.",
        "Split it, or delete the stray cells.",
    )
    CANNOT_WRITE = (
        "E701",
        "An output cannot be written.",
        "Check the folder and the disk. The old file is as it was.",
    )
    BAD_OPTION = (
        "E710",
        "An option has a value that it cannot take.",
        "The message gives the range.",
    )
    UNKNOWN_UNIT = ("E711", "`--storage` names no unit of the case.", "Use the name after `use`.")
    UNKNOWN_TARGET = (
        "E712",
        "Unknown target or back end, or one that cannot reach the solver.",
        "Choose one that the message lists.",
    )
    MISSING_EXTRA = ("E713", "An extra is not installed.", "Run the command in the message.")
    HIGHS_REFUSED = (
        "E720",
        "HiGHS refused the model or an option.",
        "Look for very large or very small numbers.",
    )
    SCHEDULE_BREAKS_SPEC = (
        "E721",
        "A back end returned a schedule that breaks the spec.",
        "Look for badly scaled numbers, and run `compare`.",
    )
    UNKNOWN_SOLVER = (
        "E730",
        "The back end's library does not find the `--solver`.",
        "Choose one from the list in the message, or install it.",
    )
    SOLVER_FAILED = (
        "E731",
        "The library found the solver, but could not run it.",
        "Check its licence, or use another.",
    )
    MODULE_REFUSED_DATA = (
        "E733",
        "The generated module that a back end runs refused the data.",
        "Change the data as the message says, or use `--backend highs`.",
    )
    TOO_DEEP_FOR_PYTHON = (
        "E734",
        "An expression is nested too deeply for Python to read.",
        "Name parts of it with `let`.",
    )
    FILE_NOT_READ_BACK = (
        "E735",
        "HiGHS could not read back the file that `--backend lp` or `--backend mps` wrote.",
        "Use another back end, and report it as a fault in stordsl.",
    )
    CANNOT_BE_MUTABLE = (
        "E736",
        "`--mutable` names something that cannot change in a built model.",
        "Leave it out, and build the model again to change it.",
    )
    BAD_OUTPUT_NAME = (
        "E740",
        "The output's name has no known suffix, or is one of the command's inputs.",
        "Name another file.",
    )
    NO_SCHEDULE = (
        "E741",
        "`save` was called on a result without a schedule.",
        "Look at `status` first.",
    )
    TOO_LARGE_FOR_FORMAT = (
        "E742",
        "The format cannot hold this: a table of over 100 million cells, or a text longer than "
        "a worksheet's cell.",
        "Write `.json`.",
    )
    BAD_SWEEP_HEADER = (
        "E743",
        "The table has an unknown or repeated header, or nothing to sweep.",
        "Mend the header; start a label's with `#`.",
    )
    BAD_SWEEP_CELL = (
        "E744",
        "A cell is empty, does not suit its option, or names a file that is in two places.",
        "Mend the cell.",
    )
    WORKER_LOST = (
        "E745",
        "A row's worker died, did not start, or has another version of stordsl.",
        "Run the sweep again; if memory ran out, lower `--jobs`.",
    )
    SCHEDULER_UNREACHABLE = (
        "E746",
        "The Dask scheduler cannot be reached.",
        "Check the address, and run the sweep again.",
    )
    BAD_METHOD = (
        "E750",
        "`--repair` or `--window` is combined with an option that it cannot serve, or K is not "
        "a whole number from 1 up.",
        "See the table above.",
    )
    WINDOWS_TOO_LARGE = (
        "E751",
        "The windows would be too large.",
        "Choose a smaller K, or fewer periods or units; or use `--repair`.",
    )
    EXCLUSIVE_UNBOUNDED = (
        "E752",
        "Repair must switch off an `exclusive` variable that has no upper limit.",
        "Bound the variable, or enforce the `exclusive` with a binary.",
    )
    CANNOT_ROLL = (
        "E753",
        "The case cannot be rolled, or `--ahead`, `--keep` or `--forecast` does not fit it.",
        "The message says what to change.",
    )
    PYPSA_REFUSED = (
        "E760",
        "`tighten_storage` cannot handle a unit of the network.",
        "Give the limit that it names, or leave the unit out with `units=`.",
    )
    INTERNAL = (
        "E799",
        "A fault in stordsl.",
        "Report it, with the output under `STORDSL_TRACEBACK=1`.",
    )
    PROOF_OF_A_CASE = ("E801", "The spec is a case or a feature.", "Name a storage, or `B+F`.")
    GENERAL_INTEGER = (
        "E802",
        "An integer may take more than 16 values.",
        "Bound it, with numbers, a `require` or `--set`.",
    )
    TOO_MANY_MODES = (
        "E803",
        "A period has more than 64 feasible modes.",
        "Make each part a storage of its own, or take fewer members.",
    )
    # E804 is retired: its number stays unused.
    UNBOUNDED_PERIOD = ("E805", "A period is unbounded.", "Bound the variables that it names.")
    NOT_SYMBOLIC = (
        "E806",
        "A coefficient or a `require` holds a series, a sum over time, or a period that depends"
        " on a param; or an index has no members.",
        "Make it a param, with a `require`. Give a list with `--set`.",
    )
    MAY_BE_UNDEFINED = (
        "E807",
        "The spec may divide by zero, or take a root of a negative number, where its base does "
        "not.",
        "Add the `require` that it names.",
    )
    VACUOUS = (
        "E808",
        "No params meet the `require`s, or the base allows no schedule, or has no value in some"
        " period whatever the params are.",
        "Correct them: such a proof would say nothing.",
    )
    NOT_COMPARABLE = (
        "E809",
        "The specs share no variable, or one name is a different kind of thing in each.",
        "Declare it alike in both.",
    )
    FIXED_SERIES = (
        "E810",
        "`--set` gives a series, or a list of the wrong length.",
        "Give one number, or one for each member.",
    )
    OVERWRITES_BASE = ("E811", "`-o` names the file of the base.", "Write to another file.")
    CANNOT_PLOT_HULL = (
        "E812",
        "The storage has no picture of charge against discharge.",
        "Name a storage with an `exclusive` of two variables, and give its params.",
    )
