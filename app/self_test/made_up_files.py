"""Writers of small made-up files, each from its format's specification."""

import io
import struct
import zipfile
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import xlsxwriter

Rows = Sequence[Sequence[Any]]


def packed(members: Mapping[str, bytes | str], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def xlsx(
    rows: Rows = (),
    *,
    sheets: Mapping[str, Rows | dict[int, Sequence[Any]]] | None = None,
    merged: Iterable[str] = (),
    hidden: Container[str] = (),
    **options: Any,
) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "dd/mm/yy", **options}) as book:
        book.set_properties({"created": date(2024, 1, 1)})
        for name, cells in (sheets or {"Hoja1": rows}).items():
            sheet = book.add_worksheet(name)
            for span in merged:
                sheet.merge_range(span, "")
            for number, row in cells.items() if isinstance(cells, dict) else enumerate(cells):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return buffer.getvalue()


def ods(rows: Rows, extra: str = "") -> bytes:
    def cell(value: Any) -> str:
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Hoja1">'
        f"{body}{extra}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xls(rows: Rows, stream_name: str = "Workbook") -> bytes:
    """BIFF8 in a compound file, for up to 60 kB of cells."""

    def record(kind: int, body: bytes = b"") -> bytes:
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row: int, column: int, value: Any) -> bytes:
        if isinstance(value, str):
            return record(0x204, struct.pack("<4HB", row, column, 0, len(value), 1) + value.encode("utf-16-le"))
        dated = isinstance(value, date)
        number = (value - date(1899, 12, 30)).days if dated else value
        return record(0x203, struct.pack("<3Hd", row, column, dated, number))

    head = record(0x809, struct.pack("<HH12x", 0x600, 5))
    head += b"".join(record(0xE0, struct.pack("<HH16x", 0, style)) for style in (0, 14))
    head += record(0x85, struct.pack("<IHBB", len(head) + 21, 0, 5, 0) + b"Hoja1") + record(0x0A)
    stream = head + record(0x809, struct.pack("<HH12x", 0x600, 16))
    stream += record(0x200, struct.pack("<II3H", 0, len(rows), 0, len(rows[0]), 0))
    stream += b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)) + record(0x0A)
    sectors = max(-(-len(stream) // 512), 8)  # a shorter stream would belong in the mini stream
    stream = stream.ljust(512 * sectors, b"\0")
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<118I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    table = struct.pack("<128I", 0xFFFFFFFD, end, *range(3, sectors + 2), end, *[free] * (126 - sectors))
    entries = b"".join(
        struct.pack("<64sHBB3I36xIQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, child, at, size)
        for name, kind, child, at, size in (("Root Entry", 5, 1, end, 0), (stream_name, 2, free, 2, len(stream)))
    )
    return header + table + entries.ljust(512, b"\0") + stream


def dbf(rows: Rows, encoding: str = "cp1252", driver: int = 0, deleted: Container[int] = ()) -> bytes:
    kinds = [{date: (b"D", 8), str: (b"C", 20)}.get(type(value), (b"N", 10)) for value in rows[1]]
    data = struct.pack(
        "<4BIHH17xB2x", 3, 124, 1, 9, len(rows) - 1, 33 + 32 * len(kinds), 1 + sum(s for _, s in kinds), driver
    )
    for name, (kind, size) in zip(rows[0], kinds, strict=True):
        data += struct.pack("<11sc4xB15x", name.encode(encoding), kind, size)
    data += b"\r"
    for number, row in enumerate(rows[1:]):
        data += b"*" if number in deleted else b" "
        for value, (kind, size) in zip(row, kinds, strict=True):
            data += (str(value).replace("-", "") if kind == b"D" else str(value)).encode(encoding).ljust(size)
    return data + b"\x1a"


def html(rows: Rows) -> bytes:
    body = "".join("<tr>" + "".join(f"<td>&nbsp;<b>{value}</b>" for value in row) for row in rows)
    return f"<html><body><table><tr><td>Ministerio<td><table>{body}</table></table></body></html>".encode("cp1252")


def excel_xml(rows: Rows) -> bytes:
    def cell(value: Any) -> str:
        kind = {date: "DateTime", str: "String"}.get(type(value), "Number")
        return f'<Cell><Data ss:Type="{kind}">{value}{"T00:00:00.000" * (kind == "DateTime")}</Data></Cell>'

    body = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    book = f'<Workbook xmlns:ss="ss"><Worksheet ss:Name="A"><Table>{body}</Table></Worksheet></Workbook>'
    return f'<?xml version="1.0"?>{book}'.encode()


def text(rows: Rows, separator: str = ",", encoding: str = "utf-8") -> bytes:
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def tab_text(rows: Rows) -> bytes:
    return text(rows, "\t", "utf-16")
