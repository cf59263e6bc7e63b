"""How to read a table, and how one was read."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.schemas.advice import Notice
from app.schemas.fields import Answer, Count, CountFromZero, Id, Request, where_present
from app.schemas.service import FieldProblem
from app.schemas.settings import Kind


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


ColumnNames = Annotated[list[Id], Field(max_length=1000), BeforeValidator(_listed)]
RowNumbers = Annotated[list[Count], Field(max_length=1000)]
FileFormat = Literal["csv", "xlsx", "xls", "ods"]
EntryField = Literal[
    "from", "to", "items", "mean", "sd", "noise_sd", "measurement_cost", "alpha", "beta", "price"
]


class TableOptions(Request):
    """What a table leaves unsaid. Most tables need none of it."""

    value_column: ColumnNames = Field(default_factory=list)
    """The column of results; several for replicates."""
    ignore_columns: ColumnNames = Field(default_factory=list)
    """Columns to leave out."""
    id_column: Id | None = None
    """The column that names each row's target."""
    sheet: Id | None = None
    """The workbook's sheet, by name."""
    header_row: CountFromZero | None = None
    """The row that names the columns, counted from 1; or 0 to call them `column A` and so on."""
    encoding: Id | None = None
    """The text encoding, such as `cp1251` or `shift_jis`."""
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    """What separates cells."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, which settles what 1,234 means."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Settles what 01/02/2026 means."""
    layout: Literal["rows", "plate", "levels"] | None = None
    """A row for each target; a plate, with a cell for each well; or a column of levels for each factor."""
    ignore_rows: RowNumbers = Field(default_factory=list)
    """Rows to leave out, by their numbers in the file."""
    keep_rows: RowNumbers = Field(default_factory=list)
    """Rows that hold data, though they look like totals, units, headings or remarks."""
    hidden: Literal["read", "skip"] | None = None
    """What to do with a workbook's hidden rows and columns. By default they are read, with a warning."""
    empty_cells: Literal["above", "none"] | None = None
    """What an empty cell of a factor means: the same as above, or the category `none`."""
    count_column: Id | None = None
    """The column that says how many replicates each result is the mean of."""
    block_column: Id | None = None
    """The column that names each result's block: its plate, day or lot. No other is read as one."""
    historic: bool = False
    """Every result was made before the study. It spends no budget, and may lie outside the space."""
    not_detected: Id | None = None
    """What `n.d.`, `<LOD` and the like mean: a limit such as `<0.1`; or `0`, `failed` or `missing`."""
    partly_failed: Literal["failed", "measured"] | None = None
    """A row that says `failed` and holds results too: the run failed, or those results count."""


class StudyTableOptions(TableOptions):
    """The options that may stand in `settings`, beside the study's own."""

    space: Literal["listed", "combinations", "ranges"] = "listed"
    """What may be tried: the rows; every combination of the levels seen; or also the numbers between."""
    record: bool = False
    """Store the file's results with the study, as historic."""
    feature_columns: ColumnNames = Field(default_factory=list)
    """The features, and no others."""
    text_columns: ColumnNames = Field(default_factory=list)
    """Features that are categories, though they hold numbers."""
    known_columns: ColumnNames = Field(default_factory=list)
    """Outcomes that need no measuring, such as a price. Each is headed by its name in `outcomes`."""
    columns: dict[EntryField, Id] = Field(default_factory=dict)
    """Fields whose columns have other names, such as {"mean": "Minutes"}."""


class ColumnReading(Answer):
    """How one column was read."""

    name: str
    """Its heading."""
    letter: str
    """Its letter in a spreadsheet."""
    role: str
    """The field that it fills, such as `id` or `sd`; or `feature`, `item`, `result`, `known`, `note` or
    `ignored`. Beside a result, `spread` and `sem` give its noise, `count` its number of replicates, `block`
    its block, and `failed` the runs that gave none."""
    type: Literal["number", "text"] | None
    """For a feature: a quantity or a category."""


class RowReading(Answer):
    """One row of the table."""

    row: int
    """Its number in the file."""
    cells: list[str]
    """Its cells, in the order of `columns`."""


class TablePreview(Answer):
    """How a file would become a study."""

    format: FileFormat
    """`csv` is any delimited text."""
    encoding: str | None
    """The text encoding; null for a workbook."""
    delimiter: str | None
    """`comma`, `semicolon`, `tab`, `pipe` or `space`; null for a workbook."""
    sheet: str | None
    """The sheet that was read; null for text."""
    sheets: list[str]
    """The workbook's visible sheets."""
    header_row: int
    """The row that names the columns; 0 if there is none."""
    columns: list[ColumnReading]
    """Every column, with its role."""
    rows: list[RowReading]
    """The first rows."""
    row_count: int
    """Rows below the header that are not empty."""
    kind: Kind
    """The study's kind: as given, or else as the headings suggest."""
    target_count: int
    """The entries that the rows make; 0 when they cannot be read, or the space is searched and not listed."""
    factors: dict[str, Any] | None = where_present()
    """Where the table gives factors: those of the definition. Any may be changed in the settings' own."""
    constraints: list[Any] | None = where_present()
    """With `factors`: the settings' constraints, and then the sums that every row meets."""
    result_count: int
    """Results in the table. Creating a study stores them only with `record`."""
    nodes: list[str]
    """A graph's first 1,000 nodes, from which to choose `source` and `destination`."""
    warnings: list[Notice]
    """What was guessed or left out."""
    errors: list[FieldProblem]
    """Why the study cannot be created as things stand; empty when it can."""
