import numpy as np
import pytest

from engine.importing.importer import import_files
from engine.importing.options import ImportOptions
from engine.messages import Question
from tests.support import reference_file

DAYS = "2024-01-01,2024-01-02,2024-01-03"


def long(header, *rows):
    """Each row is its fixed cells and then three days' counts."""
    lines = (f"2024-01-0{day + 1},{cells},{values[day]}" for cells, *values in rows for day in range(3))
    return "\n".join([f"fecha,{header}", *lines, ""])


def test_regions_across(counts):
    text = "Día,Norte,Sur,Total\n2024-01-01,5,2,7\n2024-01-02,1,0,1\n2024-01-03,4,3,7\n"
    assert counts(text) == {"Norte": [5, 1, 4], "Sur": [2, 0, 3]}


def test_other_things_across_are_not_regions(stop):
    assert stop("fecha,hospitalizados,pruebas\n2024-01-01,5,2\n2024-01-02,1,0\n").key == "cases"


def test_the_file_name_says_what_a_wide_table_counts(read):
    text = f"estado,{DAYS},Total\nNorte,4,1,3,8\n"
    assert read(text, name="Casos_Diarios_Defunciones.csv").measures == ("deaths",)
    assert read(text, measure="recovered").measures == ("recovered",)


def test_new_is_preferred_and_rates_are_ignored(counts):
    text = long("casos acumulados,tasa de casos,casos nuevos", ("100,1.5", 4, 1, 3))
    assert counts(text) == {"tabla": [4, 1, 3]}


def test_an_answer_is_recorded_and_reused(write):
    path = write(long("confirmados,positivos", ("9", 4, 1, 3)))
    with pytest.raises(Question) as asked:
        import_files([path])
    assert [choice.value for choice in asked.value.choices][:2] == ["confirmados", "positivos"]
    assert asked.value.preview.rows[0] == ("2024-01-01", "9", "4")
    dataset = import_files([path], ImportOptions().answering("tabla.csv", "cases", "Positivos"))
    assert dataset.sources[0].preview.roles == ("date", "", "cases")
    assert ImportOptions.of(dataset).for_file("tabla.csv") == {"cases": "positivos"}


def test_a_wrong_answer_is_refused(stop):
    assert stop(long("region,casos", ("Sur", 4, 1, 3)), cases="nada").message.code == "import.refuse.bad_answer"


def test_parents_and_the_rest_of_a_country(counts):
    text = f"Province/State,Country/Region,Lat,{DAYS}\n,Aland,1.5,9,2,5\nIsla,Aland,2.5,1,0,1\n,Bland,3.1,8,3,4\n"
    assert list(counts(text)) == ["Aland / Aland", "Aland / Isla", "Bland"]


def test_groups_of_countries_are_not_parents(read):
    regions = read(long("Country_code,Country,WHO_region,New_cases", ("NA,Namibia,AFRO", 4, 1, 3))).regions
    assert (regions.paths, regions.codes) == ((("Namibia",),), ("NA",))


def test_inegi_codes_give_the_state_and_keep_namesakes_apart(read):
    rows = "1001,10,Juarez,4,1,3\n31001,20,Juarez,2,0,1\n31002,30,Suma,1,0,0\n31003,40,Juarez,9,2,5\n"
    dataset = read(f"cve_ent,poblacion,nombre,{DAYS}\n{rows}")
    assert [" / ".join(path) for path in dataset.regions.paths] == [
        "Aguascalientes / Juarez",
        "Yucatán / Juarez (31001)",
        "Yucatán / Suma",
        "Yucatán / Juarez (31003)",
    ]
    assert dataset.regions.codes[0] == "01001"
    assert dataset.population()[0] == 100


def test_a_coarser_region_can_be_chosen(counts):
    text = long("departamento,municipio,casos", ("Sur,A", 4, 1, 3), ("Sur,B", 2, 0, 1))
    assert counts(text, region="departamento") == {"Sur": [6, 1, 4]}


@pytest.mark.parametrize("name", ["Total", "Nacional", "Ruritania"])
def test_a_sum_is_not_counted_twice(counts, name):
    assert list(counts(long("region,casos", ("A", 4, 1, 3), ("B", 2, 0, 1), (name, 6, 1, 4)))) == ["A", "B"]


@pytest.mark.parametrize("name", ["Total", ""])
def test_subtotals(counts, name):
    rows = ("Sur,A", 4, 1, 3), ("Sur,B", 2, 0, 1), (f"Sur,{name}", 6, 1, 4), ("Este,C", 5, 2, 2), ("Total,", 11, 3, 6)
    assert list(counts(long("departamento,municipio,casos", *rows))) == ["Sur / A", "Sur / B", "Este / C"]


@pytest.mark.parametrize(("name", "total"), [("Total", 40), ("Perú", 40), ("Capital", 46)])
def test_only_a_name_makes_a_region_enclose_the_others(read, name, total):
    dataset = read(long("region,casos", ("A", 4, 1, 3), ("B", 2, 0, 1), (name, 40, 10, 30)))
    assert dataset.as_read("cases")[0, 0] == total
    assert len(set(dataset.regions.names)) == 4


def test_ages_add_up_but_diseases_do_not(counts, stop):
    ages = long("sexo,casos", ("F", 4, 1, 3), ("M", 2, 0, 1))
    assert counts(ages) == {"tabla": [6, 1, 4]}
    assert counts(long("sexo,casos", ("F", 4, 1, 3), ("M", 2, 0, 1), ("Ambos", 6, 1, 4))) == {"tabla": [6, 1, 4]}
    diseases = ages.replace("sexo", "evento")
    assert stop(diseases).key == "where"
    assert counts(diseases, where="evento:m") == {"tabla": [2, 0, 1]}
    assert stop(ages.replace("sexo", "hospital")).key == "region"


def test_case_numbers_are_not_counts(counts):
    people = "".join(f"{n},2024-01-0{n // 3 + 1},{20 + n}\n" for n in range(1, 13))
    assert counts("Caso,Fecha,Edad\n" + people) == {"tabla": [2, 3, 3, 3, 1]}


def test_merged_cells_are_filled_down(counts):
    text = f"departamento,municipio,{DAYS}\nSur,A,4,1,3\n,B,2,0,1\nEste,C,5,2,2\n,D,9,1,1\n"
    assert list(counts(text)) == ["Sur / A", "Sur / B", "Este / C", "Este / D"]


def test_an_abbreviation_across_is_a_region(counts):
    text = "data,BA,SE,SP,RJ\n2024-01-01,5,2,7,9\n2024-01-02,1,0,1,3\n"
    assert list(counts(text)) == ["BA", "SE", "SP", "RJ"]


def test_repeated_rows(counts, stop):
    text = long("region,casos", ("A", 4, 1, 3))
    assert counts(text + "2024-01-03,A,3\n") == {"A": [4, 1, 3]}
    assert stop(text + "2024-01-03,A,2\n").key == "duplicates"
    assert counts(text + "2024-01-03,A,2\n", duplicates="sum") == {"A": [4, 1, 5]}


@pytest.mark.parametrize(
    ("pattern", "regions", "cases"),
    [
        ("mexico/*Estado*Confirmados_20230625.csv", 32, 7_633_355),
        ("mexico/guanajuato.csv", 1, 283_019),
        ("guatemala/Confirmados*.csv", 340, 1_150_708),
        ("colombia/cronologia.csv", 33, 5_036_285),
    ],
)
def test_published_files(pattern, regions, cases):
    dataset = import_files([reference_file(pattern)])
    assert (len(dataset.regions.paths), np.nansum(dataset.counts["cases"])) == (regions, cases)


@pytest.mark.parametrize("code", ["ubigeo", "cod_municipio", "latitud"])
def test_what_locates_a_place_is_not_offered_as_counts(stop, counts, code):
    text = long(f"distrito,{code},iras,neumonias", ("Norte,140101,7", 4, 1, 3), ("Sur,140102,9", 2, 0, 5))
    offered = [choice.value for choice in stop(text).choices]
    assert offered[:2] == ["iras", "neumonias"] and code not in offered
    assert counts(text, cases="neumonias") == {"Norte": [4, 1, 3], "Sur": [2, 0, 5]}
    assert stop(text, cases=code).key != "cases"  # a named column is taken; its constant values raise the next question


def test_an_unknown_column_before_the_place_code_is_offered_last(stop):
    text = long("distrito,sub_reg,ubigeo,iras,neumonias", ("Norte,13,140101,7", 4, 1, 3))
    assert [choice.value for choice in stop(text).choices][:3] == ["iras", "neumonias", "sub_reg"]
