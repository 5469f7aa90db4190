"""Tables as CSV files that are safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

from engine.files import replacing
from engine.text import as_plain_text


def write_csv(table: pd.DataFrame, target: Path, *, for_spreadsheet: bool = False, decimal: str = ".") -> None:
    """ISO dates, blanks for unknown, UTF-8.

    `for_spreadsheet` adds the byte-order mark without which Excel garbles accents. A decimal comma brings
    semicolons between the columns, as Excel then expects.
    """
    safe = table.copy(deep=False)
    for position in range(table.shape[1]):
        column = table.iloc[:, position]
        if column.dtype.kind == "O":
            escaped = {text: as_plain_text(text) for text in column.unique() if isinstance(text, str)}
            if changed := {text: plain for text, plain in escaped.items() if plain != text}:
                safe.isetitem(position, column.astype(object).replace(changed))
    safe.columns = [as_plain_text(str(name)) for name in table.columns]
    with replacing(target) as temporary:
        safe.to_csv(
            temporary,
            index=False,
            compression=None,
            sep=";" if decimal == "," else ",",
            decimal=decimal,
            float_format="%.12g",
            lineterminator="\n",
            encoding="utf-8-sig" if for_spreadsheet else "utf-8",
        )
