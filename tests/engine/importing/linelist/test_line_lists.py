"""Lists of one row per person. Every person in them is made up."""

import csv
import gzip
import io
import random
import zipfile
from collections import Counter
from datetime import date, timedelta

import pytest
import xlsxwriter

from app.project.file import Project, save_project
from engine.importing.importer import import_files
from engine.importing.linelist import blocks, splitting
from engine.messages import AtalayaError, Question
from engine.progress import Cancelled

HEADER = "Nombre,DNI,Edad,Sexo,Municipio,Fecha de inicio de síntomas,Fecha de notificación,Clasificación,Evolución"
PEOPLE = f"""{HEADER}
Zzuno Plantado,90000001,31,F,Norte,2024-03-01,2024-03-04,Confirmado,Recuperado
Zzdos Plantado,90000002,45,M,Norte,2024-03-01,2024-03-03,Confirmado,Fallecido
Zztres Plantado,90000003,8,F,Sur,,2024-03-03,Confirmado,
Zzcuatro Plantado,90000004,62,M,SUR,2024-03-02,2024-03-03,Descartado,Fallecido
Zzcinco Plantado,90000005,19,M,sur,2024-03-02,2024-03-03,Confirmado,
"""


def notes(dataset):
    return {note.code.removeprefix("import.note."): note.values for note in dataset.sources[0].notes}


def totals(dataset):
    return {measure: values.sum() for measure, values in dataset.counts.items()}


def test_people_are_counted_by_onset_and_the_rest_accounted_for(read, counts):
    assert list(counts(PEOPLE).values()) == [[2, 0, 0], [0, 1, 1]]
    dataset = read(PEOPLE)
    assert totals(dataset) == {"cases": 4, "deaths": 1, "recovered": 1}
    assert notes(dataset)["list_discarded"]["count"] == notes(dataset)["list_borrowed"]["count"] == 1


@pytest.mark.parametrize(
    ("answers", "cases"),
    [
        ({"undated": "leave_out"}, 3),
        ({"case_status": "all"}, 5),
        ({"where": "Sexo:F"}, 2),
        ({"where": "Sexo:M;Municipio:sur"}, 1),
        ({"where": "Clasificación:Descartado"}, 1),
    ],
)
def test_answers_choose_who_counts(read, answers, cases):
    assert totals(read(PEOPLE, **answers))["cases"] == cases


def test_every_offered_choice_can_be_taken(read):
    for decision in read(PEOPLE).sources[0].decisions:
        for choice in decision.choices if decision.key not in ("rows", "encoding") else ():
            assert read(PEOPLE, **{decision.key: choice.value}).sources[0].answers[decision.key] == choice.value


def test_suspected_beside_confirmed_and_several_diseases_are_asked_about(read, stop):
    assert stop(PEOPLE.replace("Descartado", "Probable")).key == "case_status"
    text = "id,edad,fecha,evento\n" + "".join(
        f"{n},30,2024-03-1{n},{'Dengue' if n < 4 else 'Zika'}\n" for n in range(7)
    )
    assert totals(read(text, where=stop(text).choices[0].value)) == {"cases": 4}


@pytest.mark.parametrize(
    "text",
    [
        "fecha,municipio,edad,sexo,casos\n2024-03-01,A,30,F,1\n2024-03-02,A,31,M,1\n2024-03-03,A,31,M,1\n",
        "id,fecha,nombre,casos\n1,2024-03-01,A,4\n2,2024-03-01,B,2\n3,2024-03-01,C,9\n",
        "fecha_sintomas,sexo,casos\n2024-03-01,F,4\n2024-03-01,M,2\n",
    ],
)
def test_a_table_of_counts_is_no_line_list(read, text):
    assert "list_read" not in notes(read(text, counts="new"))


def test_numbered_age_bands_are_not_ages(stop):
    text = "fecha,grupo_edad,sexo,confirmado\n2024-03-01,1,F,1\n2024-03-01,2,M,0\n2024-03-02,1,M,2\n"
    assert stop(text).key == "cases"


def test_doubt_about_what_a_row_is_gets_a_question(read, stop):
    text = "fecha,edad,sexo,dengue\n2024-03-01,30,F,14\n2024-03-02,31,M,25\n"
    assert stop(text).key == "rows"
    assert totals(read(text, rows="people")) == {"cases": 2}


@pytest.mark.parametrize(
    ("header", "kept", "dropped"),
    [
        ("FECHA_SINTOMAS,FECHA_DEF,RESULTADO", "2024-03-05,1", "9999-99-99,3"),
        ("FECHA_SINTOMAS,FECHA_DEF,CLASIFICACION_FINAL", "2024-03-05,3", "2024-03-05,7"),
        (
            "FECHA_SINTOMAS,FECHA_DEF,CLASIFICACION_FINAL_FLU,CLASIFICACION_FINAL_COVID",
            "2024-03-05,7,3",
            "2024-03-05,3,7",
        ),
        ("FECHA_SIGN_SINTOMAS,DEFUNCION,ESTATUS_CASO", "1,2", "2,1"),
    ],
)
def test_mexican_codes(read, header, kept, dropped):
    text = f"ENTIDAD_RES,MUNICIPIO_RES,{header}\n09,015,2024-03-01,{kept}\n21,114,2024-03-01,{dropped}\n"
    dataset = read(text)
    assert (dataset.regions.paths, totals(dataset)) == ((("Ciudad de México",),), {"cases": 1, "deaths": 1})
    assert read(text, region="ENTIDAD_RES / MUNICIPIO_RES").regions.codes == ("09015",)


def test_colombian_codes_are_not_taken_for_mexican_states(read):
    text = "edad,sexo,fecha,entidad territorial\n30,F,2024-03-01,05\n4,M,2024-03-02,76\n"
    assert read(text).regions.paths == (("05",), ("76",))


def test_a_row_of_totals_is_no_case_of_unknown_status(read, stop):
    assert totals(read(PEOPLE + "Total,5,,,,,,,\n"))["cases"] == 4
    assert stop(PEOPLE.replace("Descartado", "")).key == "case_status"


def test_one_windows_letter_does_not_garble_the_rest_of_its_cell(read):
    data = PEOPLE.replace("Norte", "Peñón").encode().replace("ñ".encode(), "ñ".encode("cp1252"), 1)
    assert read(data).regions.paths[0] == ("Peñón",) and len(read(data).regions.paths) == 2


def test_brazil_counts_all_but_the_discarded(read):
    rows = ("2024-03-01,2024-03-02,35,355030,10,2,2024-03-09,", "2024-03-01,2024-03-02,35,355030,,3,2024-03-09,")
    head = "DT_SIN_PRI,DT_NOTIFIC,SG_UF,ID_MN_RESI,CLASSI_FIN,EVOLUCAO,DT_OBITO,SOROTIPO"
    dataset = read("\n".join((head, *rows, "2024-03-01,2024-03-02,35,355030,5,1,,")))
    assert dataset.regions.paths == (("São Paulo",),)
    assert (totals(dataset)["cases"], totals(dataset)["deaths"]) == (2, 1)


@pytest.mark.parametrize("status", ["Caso no confirmado", "Por confirmar", "Unconfirmed", "No detectable"])
def test_a_denied_status_is_not_confirmed(read, status):
    assert totals(read(PEOPLE.replace("Descartado", status), case_status="confirmed"))["cases"] == 4


def test_blank_rows_are_nobody(read):
    assert notes(read("edad,sexo,fecha\n3,F,2024-03-01\n,,\n4,F,2024-03-02\n"))["list_read"]["rows"] == 2


def test_years_and_weeks(read):
    dataset = read("provincia,año,semana,edad,sexo\nA,2020,53,30,F\nA,2021,2,4,M\nA,2021,2,51,M\nA,2021,53,9,F\n")
    assert (dataset.calendar.first, dataset.counts["cases"].tolist()) == (date(2021, 1, 2), [[1, 0, 2]])
    assert notes(dataset)["list_bad_date"]["row"] == 5


def test_faulty_rows_are_left_out_and_located(read, stop):
    good = "".join(f"30,F,2024-03-{day}\n" for day in range(10, 20))
    found = notes(read(f"edad,sexo,fecha\n{good}3,M,2202-03-11\n3,M,31/02/2024\n3,M,\n3,5,M,2024-03-11\n"))
    assert [found[f"list_{code}"]["row"] for code in ("stray_date", "bad_date", "no_date", "misshapen")] == [
        12,
        13,
        14,
        15,
    ]
    assert (found["list_read"]["count"], found["list_read"]["rows"]) == (10, 14)
    assert stop(f"edad,sexo,fecha\n{good}30,F").message.code == "import.refuse.cut_off"


def test_a_spreadsheet_gives_the_same(counts):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for index, line in enumerate(PEOPLE.splitlines()):
            sheet.write_row(index, 0, line.split(","))
    assert counts(file.getvalue(), name="tabla.xlsx") == counts(PEOPLE)


@pytest.mark.parametrize("seed", range(12))
def test_any_way_of_saving_gives_the_same_counts(read, monkeypatch, seed):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 701)
    monkeypatch.setattr(blocks, "_HEAD_BYTES", 4000)
    pick = random.Random(seed)
    days = [date(2024, 3, 1) + timedelta(pick.randrange(40)) for _ in range(200)]
    towns = pick.choices(["Cañón", "San José de la Montaña", "Río, Alto"], k=200)
    text = io.StringIO()
    quoting = pick.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.writer(
        text, delimiter=pick.choice(",;\t"), quoting=quoting, lineterminator=pick.choice(["\n", "\r\n"])
    )
    writer.writerows([["Registro de casos"], ["edad", "sexo", "fecha", "observaciones", "municipio"]])
    form = pick.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 10:30"])
    for day, town in zip(days, towns, strict=True):
        remark = pick.choices(["", 'dijo "sí", luego; no', "dos\nlíneas"], [30, 3, 1])[0]
        writer.writerow([pick.randrange(90), "F", day.strftime(form), remark, town])
    data = text.getvalue().encode(pick.choice(["utf-8-sig", "utf-16", "cp1252"]))
    dataset = read(gzip.compress(data) if seed % 3 == 0 else data)
    seen = {
        (path[0], dataset.calendar.date_at(index)): value
        for path, row in zip(dataset.regions.paths, dataset.counts["cases"], strict=True)
        for index, value in enumerate(row)
        if value
    }
    assert seen == Counter(zip(towns, days, strict=True))


def test_damage_raises_only_our_errors(write):
    pick, opened = random.Random(0), 0
    for _ in range(150):
        data = bytearray(PEOPLE.encode())
        for _ in range(pick.randrange(1, 6)):
            data[pick.randrange(len(data))] = pick.choice(b'",\n\r9/ \xff')
        try:
            opened += totals(import_files([write(bytes(data))])).get("cases", 0) <= 5
        except AtalayaError as error:
            assert error.message.code.startswith("import.")
    assert opened > 30


def test_cancel_stops_the_reading(write):
    def cancel(fraction, partial=None):
        if 0.1 < fraction < 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        import_files([write("edad,sexo,fecha\n" + "30,F,2024-03-20\n" * 100_000)], progress=cancel)


def test_no_person_reaches_the_project(read, tmp_path):
    text = (
        PEOPLE
        + "Zzseis,90000006,5,F,90000006,Zzseis,,Confirmado Zzseis,\n"
        + "Zzsiete,90000007,5,F,90000007,2024-03-02,,Confirmado,\n"
    )
    dataset = read(text, where="all")
    save_project(Project(dataset), tmp_path / "saved.atalaya")
    with zipfile.ZipFile(tmp_path / "saved.atalaya") as saved:
        everything = b"".join(map(saved.read, saved.namelist())) + repr(dataset).encode()
    assert b"Norte" in everything
    assert b"Zz" not in everything and b"9000000" not in everything


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (PEOPLE, {"where": "Nombre:Zzuno Plantado"}),
        (PEOPLE, {"region": "Nombre"}),
        (PEOPLE, {"rows": "counts"}),
        (PEOPLE.replace("Descartado", "Probable"), {}),
        (PEOPLE.split("\n", 1)[1], {}),
        (PEOPLE.replace("Fecha de", "Sin").replace("2024-03-", ""), {}),
    ],
)
def test_no_person_reaches_an_error(stop, text, answers):
    error = stop(text, **answers)
    shown = repr((error.args, (error.choices, error.preview) if isinstance(error, Question) else ()))
    assert "Zz" not in shown and "9000000" not in shown


@pytest.mark.parametrize(
    ("text", "region", "expected"),
    [
        (
            "DT_NOTIFIC;DT_SIN_PRI;SG_UF;CLASSI_FIN;EVOLUCAO;DT_EVOLUCA\n"
            "15/03/2024;13/03/2024;CE;5;2;20/03/2024\n15/03/2024;14/03/2024;CE;4;1;21/03/2024\n",
            ("CE",),
            {"cases": 2, "deaths": 1, "recovered": 1},
        ),
        (
            "residencia_provincia_nombre,residencia_departamento_nombre,fecha_inicio_sintomas,fecha_apertura,"
            "fecha_fallecimiento,clasificacion_resumen\n"
            "A,B,,2024-03-02,2024-03-09,Confirmado\nA,B,2024-03-01,2024-03-02,,Sospechoso\n",
            ("A", "B"),
            {"cases": 1, "deaths": 1},
        ),
        (
            "FECHA_CORTE;DEPARTAMENTO;PROVINCIA;DISTRITO;METODODX;FECHA_RESULTADO\n20240401;A;B;C;PCR;20240313\n",
            ("A", "B"),
            {"cases": 1},
        ),
        (
            "departamento,provincia,distrito,enfermedad,ano,semana,diagnostic,edad,tipo_edad,sexo\n"
            "A,B,C,DENGUE GRAVE,2024,3,A97.2,30,A,F\nA,B,C,DENGUE SIN SIGNOS,2024,4,A97.0,31,A,M\n",
            ("A", "B"),
            {"cases": 2},
        ),
        (
            "FECHA_CORTE;FECHA_FALLECIMIENTO;EDAD_DECLARADA;SEXO;DEPARTAMENTO\n20240401;20240313;70;FEMENINO;A\n",
            ("A",),
            {"deaths": 1},
        ),
    ],
)
def test_other_publishers(read, text, region, expected):
    dataset = read(text)
    assert (dataset.regions.paths, totals(dataset)) == ((region,), expected)


@pytest.mark.parametrize("seed", range(20))
def test_the_splitter_agrees_with_split(seed):
    pick = random.Random(seed)
    width = pick.randrange(2, 120)
    sizes = pick.choice([(0, 1, 2), (0, 8, 9, 70, 160), (10,)])
    rows = [
        [b"ab", b"cd"] + [bytes(pick.choices(b"ab", k=pick.choice(sizes))) for _ in range(width)] for _ in range(30)
    ]
    data = b"".join(b",".join(row) + b"\n" for row in rows) + splitting.PADDING
    for position, span in splitting.find_spans(data, ",", width + 2, pick.sample(range(width + 2), 4)).items():
        codes, cells = splitting.distinct_cells(data, span)
        assert [cells[code] for code in codes] == [row[position] for row in rows]
    assert splitting.find_spans(b"x," + data, ",", width + 2, [0]) is None
