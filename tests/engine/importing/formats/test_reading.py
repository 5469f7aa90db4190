import gzip
import io
import random
import zipfile
from contextlib import suppress

import pytest

from engine.importing.importer import import_files
from engine.messages import AtalayaError, Refusal
from engine.progress import Cancelled

TABLE = "fecha,región,casos nuevos\n2024-01-01,Peñón,5\n2024-01-02,Peñón,0\n2024-01-03,Peñón,7\n"
WANTED = {"Peñón": [5, 0, 7]}


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"])
def test_encodings(counts, encoding):
    assert counts(TABLE.encode(encoding)) == WANTED


@pytest.mark.parametrize(
    "text",
    [
        *(TABLE.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Boletín, semana 1, por región, preliminar\nFecha de corte:,2024-01-04\n\n" + TABLE,
        TABLE + "Total,,12\n\nFuente: Ministerio, oficina de datos, corte 2024, preliminar\n",
        TABLE + ",,12\n",
        TABLE + "Actualizado el,2024-01-04\n",
        TABLE.replace("2024-01-03", "fecha,región,casos nuevos\n2024-01-03"),
        TABLE.replace("Peñón,0", " PEÑON ,0"),
        TABLE.rstrip(),
        TABLE.replace("Peñón,0", "Pe&ntilde;&#243;n&nbsp;,0"),
    ],
)
def test_as_people_save_them(counts, text):
    assert counts(text) == WANTED


def test_rows_pasted_from_another_encoding(counts):
    assert counts(TABLE.encode() + "2024-01-04,Peñón,2\n".encode("cp1252")) == {"Peñón": [5, 0, 7, 2]}


def test_archives(counts, stop):
    assert counts(gzip.compress(TABLE.encode()), name="a.csv.gz") == WANTED
    assert counts(zipped(a_csv=TABLE, leame_txt="Notas"), name="a.zip") == WANTED
    two = zipped(a_csv=TABLE.replace("5", "6"), b_csv=TABLE)
    assert stop(two, name="a.zip").key == "member"
    assert counts(two, name="a.zip", member="b.csv") == WANTED


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "no_rows"),
        ("fecha,casos\n", "no_rows"),
        ("Estimada doctora:\nadjunto los datos.", "not_a_table"),
        (bytes(range(256)), "unknown_format"),
        (TABLE.replace(",7", ",7\x00"), "null_bytes"),
        (zipped(a_csv=TABLE)[:-30], "damaged"),
        (gzip.compress(TABLE.encode())[:-12], "damaged"),
        (TABLE + "2024-01-04,Pe", "cut_off"),
        (TABLE + '2024-01-04,"Peñón,3\n', "quotes"),
        (TABLE + "2024-01-04,Peñón,1,234\n", "extra_cells"),
        ("región,casos\nNorte,3\n", "no_dates"),
        ("región,2019,2020,2021\nNorte,3,4,5\n", "yearly"),
    ],
)
def test_refusals_name_the_file(stop, content, code):
    message = stop(content).message
    assert (message.code, message.values["file"]) == (f"import.refuse.{code}", "tabla.csv")


def test_rows_are_numbered_as_in_a_spreadsheet(stop):
    assert stop("Título\n\n" + TABLE.replace(",7", ",siete").replace(",0\n", ",0\n\n")).message.values["row"] == 7


def test_a_missing_file(tmp_path):
    with pytest.raises(Refusal, match="missing"):
        import_files([tmp_path / "no.csv"])


def test_progress_rises_and_can_cancel(write):
    seen = []
    import_files([write(TABLE)], progress=lambda fraction, partial=None: seen.append(fraction))
    assert seen == sorted(seen) and seen[-1] == 1

    def cancel(fraction, partial=None):
        raise Cancelled

    with pytest.raises(Cancelled):
        import_files([write(TABLE)], progress=cancel)


def test_mangled_files_end_in_our_own_errors(read):
    rng = random.Random(1)
    wide = "cve_ent,nombre,1/1/24,2/1/24,3/1/24\n1001,Uno,4,1,6\n2001,Dos,1,0,2\n0,Total,5,1,8\n"
    pieces = [*',;"\n\t-/.0 9é#²', "", "1e999", "Total", "\x00", "9" * 30, "NA", "True"]
    opened = 0
    for _ in range(300):
        text = rng.choice([TABLE, wide])
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 1, 4, 20]) :]
        with suppress(AtalayaError):
            opened += bool(read(text).regions.nodes)
    assert opened > 30
