import gzip
import random
import struct
import zipfile
from contextlib import suppress
from datetime import date
from io import BytesIO

import pytest

from app.self_test.made_up_files import dbf, excel_xml, html, ods, packed, tab_text, xls, xlsx
from engine.importing import limits
from engine.importing.formats.reading import read_table
from engine.importing.ledger import Ledger
from engine.messages import AtalayaError
from engine.progress import Cancelled

DAYS = [date(2024, 1, day) for day in (1, 2, 3)]
ROWS = [["fecha", "región", "casos_new"], *([day, "Peñón", n] for day, n in zip(DAYS, (5, 0, 7), strict=True))]
WANTED = {"Peñón": [5, 0, 7]}
TEXT = "fecha,región,casos nuevos\n2024-01-01,Sur,150\n2024-01-01,Norte,4\n2024-01-02,Norte,3\n2024-01-02,Sur,162\n"
FORMATS = {xlsx: "xlsx", xls: "xls", ods: "ods", dbf: "dbf", html: "xls", excel_xml: "xls", tab_text: "xls"}


def code(error):
    return error.message.code.rpartition(".")[2]


def cells(path):
    preview = read_table(Ledger(path)).preview({})
    return preview.header, preview.rows


@pytest.mark.parametrize("make", FORMATS)
def test_each_format_plain_packed_and_misnamed(counts, make):
    data, name = make(ROWS), f"a.{FORMATS[make]}"
    assert counts(data, name=name) == WANTED
    assert counts(data, name="a.csv") == WANTED
    assert counts(gzip.compress(data), name=f"{name}.gz") == WANTED
    assert counts(packed({name: data, "leame.txt": "Notas"}), name="a.zip") == WANTED


def test_dates_from_1904(read):
    assert read(xlsx(ROWS, date_1904=True)).calendar == read(xlsx(ROWS)).calendar == read(tab_text(ROWS)).calendar


def test_margins_keep_the_rows_numbers(counts, stop):
    rows = [[], [None, "Boletín 1"], [], *([None, row[0], None, *row[1:]] for row in ROWS)]
    assert counts(xlsx([*rows, [None, "Total", None, None, 12], [], [None, "Fuente: inventada"]])) == WANTED
    rows[6][-1] = "siete"
    assert stop(xlsx(rows)).message.values["row"] == 7


def test_choice_of_sheet(counts, stop):
    other = [ROWS[0], *([day, "Sur", 1] for day in DAYS)]
    sheets = {"Portada": [["Boletín"], ["Corte", DAYS[2]]], "Claves": [["clave", "nombre"], [1, "A"], [2, "B"]]}
    sheets |= {"Datos": ROWS, "Vacía": [], "Borrador": other}
    assert counts(xlsx(sheets=sheets, hidden=["Borrador"])) == WANTED
    question = stop(xlsx(sheets=sheets))
    assert (question.key, [choice.value for choice in question.choices[:2]]) == ("sheet", ["Datos", "Borrador"])
    assert question.preview.header == tuple(ROWS[0])
    assert counts(xlsx(sheets=sheets), sheet="borrador") == {"Sur": [1, 1, 1]}


def test_a_merged_label_repeats_and_a_merged_count_does_not(counts):
    rows = [ROWS[0], ROWS[1], [DAYS[1], None, None], [DAYS[2], None, 7]]
    assert counts(xlsx(rows, merged=["B2:B4", "C2:C3"])) == {"Peñón": [5, None, 7]}
    tall = '<table:table-cell table:number-rows-spanned="3" office:value-type="string"><text:p>Peñón</text:p></table:table-cell>'  # noqa: E501
    under = "<table:covered-table-cell/>"
    assert counts(ods([ROWS[0], [DAYS[0], tall, 5], [DAYS[1], under, 0], [DAYS[2], under, 7]])) == WANTED
    page = "<table><tr><th>región<th>fecha<th>casos nuevos<tr><td rowspan=3>Peñón<td>2024-01-01<td>5"
    assert counts(f"{page}<tr><td>2024-01-02<td>0<tr><td>2024-01-03<td>7</table>") == WANTED


@pytest.mark.parametrize("make", [xlsx, tab_text])
@pytest.mark.parametrize(
    "rows",
    [
        [["Fecha", "Región", "Casos", "", "Defunciones", ""], ["", "", "Nuevos", "Acumulados", "Nuevas", "Acumuladas"]],
        [["", "", "Casos", "", "Defunciones", ""], ["Fecha", "Región", "Nuevos", "Acumulados", "Nuevos", "Acumulados"]],
    ],
)
def test_two_row_headers(counts, make, rows):
    data = make([["Boletín"], *rows, *([*row, 100 + n, n, 9] for n, row in enumerate(ROWS[1:]))])
    assert (counts(data), counts(data, of="deaths")) == (WANTED, {"Peñón": [0, 1, 2]})


def test_groups_over_dates_weeks_and_measures(counts):
    over_dates = [["Región", "Defunciones nuevas"], ["", *DAYS], ["Peñón", 5, 0, 7]]
    assert counts(xlsx(over_dates), of="deaths", counts="new") == WANTED
    over_weeks = [["Región", 2023, "", 2024, ""], ["", 51, 52, 1, 2], ["Sur", 5, 0, 7, 2], ["Norte", 9, 1, 0, 3]]
    assert counts(xlsx(over_weeks), counts="new", week_calendar="sunday")["Sur"] == [5, 0, 7, 2]
    under_dates = [["Región", DAYS[0], "", DAYS[1], "", DAYS[2]], ["", *["Casos nuevos", "Muertes nuevas"] * 3]]
    data = xlsx([*under_dates, ["Peñón", 5, 1, 0, 0, 7, 2], ["Fuente: inventada"]])
    assert (counts(data), counts(data, of="deaths")) == (WANTED, {"Peñón": [1, 0, 2]})


def test_a_real_fraction_is_never_thousands(stop):
    for last in (7, "s/d"):
        assert code(stop(xlsx([*ROWS[:2], [DAYS[1], "Peñón", 1.234], [DAYS[2], "Peñón", last]]))) == "fractions"


@pytest.mark.parametrize(("encoding", "driver"), [("cp850", 2), ("cp850", 0), ("cp850", 0x57), ("cp860", 0x24)])
def test_dbf_code_pages_and_deleted_rows(counts, encoding, driver):
    assert counts(dbf([*ROWS, [DAYS[0], "Peñón", 99]], encoding, driver, deleted=[3])) == WANTED


@pytest.mark.parametrize("make", [xlsx, xls, ods, dbf, html, excel_xml])
def test_a_cut_off_file_is_refused(stop, make):
    data = make(ROWS)
    for share in (0.1, 0.3, 0.6, 0.9):
        assert code(stop(data[: int(share * len(data))], name=f"a.{FORMATS[make]}")) in ("damaged", "web_page")


def test_text_cut_anywhere_in_its_last_row_is_told(read):
    for cut in range(TEXT.rindex("2024") + 1, len(TEXT) - 1):
        try:
            notes = read(TEXT[:cut]).sources[0].notes
            assert [note.level for note in notes if note.code.endswith("maybe_cut")] == ["warning"], TEXT[:cut]
        except AtalayaError as error:
            assert code(error) == "cut_off"
    assert not any(note.level == "warning" for note in read(TEXT.rstrip()).sources[0].notes)


def test_huge_sheets_in_tiny_files(stop, counts):
    assert code(stop(xlsx({0: ["a"], 1_000_000: [*[None] * 16_000, 1]}))) == "sheet_too_large"
    many = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="999"'
    assert counts(ods(ROWS, f"{many}/></table:table-row>")) == WANTED
    assert code(stop(ods(ROWS, f'{many} office:value="1"/></table:table-row>'))) == "sheet_too_large"
    assert code(stop("<table><tr><td colspan=999999999>a</table>")) == "sheet_too_large"
    assert code(stop("," * 60_000 + "\n1,2\n")) == "text_too_large"


def test_unpacked_sizes(stop, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 50_000)
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    assert code(stop(gzip.compress(TEXT.encode() * 1000))) == "too_large"
    assert code(stop(xlsx(ROWS))) == "workbook_too_large"
    assert code(stop(packed({"a.csv": TEXT}, zipfile.ZIP_BZIP2))) == "packing"
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    assert code(stop(packed({"a.csv": TEXT * 100}))) == "unpacked_too_large"
    assert code(stop(gzip.compress(TEXT.encode() * 100))) == "unpacked_too_large"


def test_other_refusals(stop):
    assert code(stop(xls(ROWS, "EncryptedPackage"), name="a.xlsx")) == "workbook_password"
    assert code(stop(xls(ROWS, "WordDocument"))) == "unknown_format"
    assert code(stop("<html><body>Error 404</body></html>", name="a.xls")) == "web_page"
    assert code(stop(gzip.compress(packed({"a.csv": TEXT})))) == "nested_archive"
    short_count = dbf(ROWS)[:4] + struct.pack("<I", 2) + dbf(ROWS)[8:]
    assert code(stop(short_count)) == "damaged"


def test_cancel_passes_through(write):
    def cancel(fraction, partial=None):
        if fraction >= 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_table(Ledger(write(xlsx(ROWS))), cancel)


def mangle(data, rng):
    used = [at for at, byte in enumerate(data) if byte not in (0, 255)]
    data = bytearray(data)
    for at in rng.choices(used, k=rng.randint(1, 3)):
        piece = rng.choice([b"\xff", b"\0", b"9", b"<", b'"', b"\xff\xff\xff\x7f", b"99999999", rng.randbytes(1)])
        data[at : at + rng.choice([len(piece)] * 5 + [0, 9])] = piece
    return bytes(data)


@pytest.mark.parametrize("make", FORMATS)
def test_mangled_formats_end_in_our_own_errors(write, make, rounds=120):
    rng, sound, opened = random.Random(4), make(ROWS), 0
    parts = {}
    if make in (xlsx, ods):
        with zipfile.ZipFile(BytesIO(sound)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    for _ in range(rounds):
        if parts and rng.random() < 0.7:
            name = rng.choice(list(parts))
            data = packed({**parts, name: mangle(parts[name], rng)})
        else:
            data = mangle(rng.choice([sound] * 4 + [packed({"a.xls": sound}), gzip.compress(sound, mtime=0)]), rng)
        with suppress(AtalayaError):
            opened += bool(cells(write(data, f"a.{FORMATS[make]}")))
    assert opened


def test_the_sheets_name_tells_the_measure(counts):
    data = xlsx(sheets={"Defunciones": [["Región", *DAYS], ["Peñón", 5, 0, 7]]})
    assert counts(data, of="deaths", counts="new") == WANTED


def test_a_wide_table_cut_in_a_regions_name_is_told(read):
    notes = read("estado,2024-01-01,2024-01-02,2024-01-03\nSur,5,0,7\nNorte,9,1,3\nYuca", counts="new").sources[0].notes
    assert [note.values["value"] for note in notes if note.code.endswith("open_ending")] == ["Yuca"]
