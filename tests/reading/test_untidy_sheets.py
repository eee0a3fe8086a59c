"""Sheets as assessors keep them: each gives the right numbers, a caution or a refusal."""

import pytest

import fishassess
from tests.reading.tables import load, table_of

ROWS = "2000;10\n2001;25\n2002;7\n"
CATCH = {2000: 10, 2001: 25, 2002: 7}
BY_AGE = {(2000, 1): 5, (2000, 2): 6, (2000, 3): 7}


def cautions(stock):
    return " ".join(str(check.message) for check in fishassess.check(stock).checks)


@pytest.mark.parametrize(
    "content",
    [
        *(f"Año;Captura ({unit})\n{ROWS}" for unit in ("quilos", "Kgms", "Mkg", "milhares de t", "short tons", "nº")),
        *(
            f"{title}\nAño;Captura\n{ROWS}"
            for title in ("Kilos desembarcados", "CAPTURA KG 2000-2002", "Peso vivo, kg")
        ),
        *(f"Año;Captura;{heading}\n2000;10;kg\n2001;25;\n" for heading in ("", "U. medida", "Notas")),
    ],
)
def test_another_unit_is_refused_wherever_it_is_named(content, tmp_path):
    with pytest.raises(fishassess.InputError, match="unit of catch is t"):
        load(tmp_path, content)


@pytest.mark.parametrize("heading", ["TAC", "CBA (t)", "Biomasa", "Captura (U$S)", "Captura (%)", "log Captura"])
def test_a_quota_or_a_price_is_no_catch(heading, tmp_path):
    with pytest.raises(fishassess.InputError, match="another quantity"):
        load(tmp_path, f"Año;{heading}\n{ROWS}")
    assert load(tmp_path, f"Año;{heading}\n{ROWS}", column=heading).catch.values == CATCH


@pytest.mark.parametrize(
    "content",
    [
        f"Año;Captura flota ind\n{ROWS}",
        f"Año*;Captura\n{ROWS}Prom.;14\nActualizado;12/03/2021\n",
        f"Año calendario;Captura\n{ROWS}* 2003: sin datos al 30 de junio\n2003 - 2005 en revisión\n",
        f"Ejemplares de más de 2 kg de peso\nCapturas de G. blacodes\nAño;Captura\n{ROWS}",
    ],
)
def test_ordinary_titles_and_footers_are_passed_over(content, tmp_path):
    assert load(tmp_path, content).catch.values == CATCH


@pytest.mark.parametrize("last", ["Año 2003: 48 t", "2003 = 48", "2003 - 48 t (provisorio)", "2003 prov 48"])
def test_a_last_year_typed_as_a_note_is_not_dropped(last, tmp_path):
    with pytest.raises(fishassess.InputError, match="2003 and its values"):
        load(tmp_path, f"Año;Captura\n{ROWS}{last}\n")


def test_years_that_go_on_in_another_column_are_not_dropped(tmp_path):
    with pytest.raises(fishassess.InputError, match="C2: the years go on"):
        load(tmp_path, "Año;Captura;Año.1;Captura.1\n2000;10;2002;7\n2001;25;2003;8\n")
    assert load(tmp_path, "Año;Captura;Cohorte\n2000;10;2001\n2001;25;2002\n").catch.values == {2000: 10, 2001: 25}


@pytest.mark.parametrize("label", ["Costera*", "Costera.", "costera (prov.)"])
def test_a_marked_label_does_not_drop_out_of_where(label, tmp_path):
    content = f"Año;Flota;Captura\n2000;Costera;10\n2000;Costera 2;3\n2001;{label};25\n"
    with pytest.raises(fishassess.InputError, match="only by a mark"):
        load(tmp_path, content, where={"Flota": "Costera"})
    assert load(tmp_path, content, where={"Flota": ["Costera", label]}).catch.values == {2000: 10, 2001: 25}


@pytest.mark.parametrize(
    "content",
    [
        "Año;Edad;;;Total\n;1;2;3+;\n2000;5;6;7;18\n",
        "Año;Ed. 1;Ed. 2;Ed. 3+\n2000;5;6;7\n",
        "Ano;Idade 1;Grupo de edad 2;3mas\n2000;5;6;7\n",
        "Captura en número, y captura total (t)\nAño;1;2;3\n2000;5;6;7\n",
    ],
)
def test_ages_may_be_headed_in_other_ways(content, tmp_path):
    assert table_of(load(tmp_path, content, "catch_at_age")).cells == BY_AGE


@pytest.mark.parametrize("title", ["Captura por edad en toneladas", "Captura por edad (%)"])
def test_catch_at_age_in_weight_is_not_taken_for_numbers(title, tmp_path):
    with pytest.raises(fishassess.InputError, match="unit of numbers"):
        load(tmp_path, f"{title}\nAño;1;2;3\n2000;5;6;7\n", "catch_at_age")


def three_rows_a_year(heading):
    rows = (
        f"{year};{name};{value}" for year in range(2000, 2004) for name, value in zip("abc", (4, 5, 7), strict=True)
    )
    return [f"Año;{heading};Captura", *rows]


@pytest.mark.parametrize(
    ("lines", "caution"),
    [
        (three_rows_a_year("Cuatrimestre")[:-1], "2003 has 2 rows"),
        ([*three_rows_a_year("Puerto"), "2003;Acum.;16"], "16 equals the sum"),
        (three_rows_a_year("Especie"), "several species: a, b, c"),
    ],
)
def test_a_sum_that_may_be_wrong_gets_a_caution(lines, caution, tmp_path):
    assert caution in cautions(load(tmp_path, "\n".join(lines), sum=True))


def test_a_whole_sum_gets_none(tmp_path):
    stock = load(tmp_path, "\n".join([*three_rows_a_year("Puerto"), "2003;d;3", "2003 Total;;19"]), sum=True)
    assert stock.catch.values == {2000: 16, 2001: 16, 2002: 16, 2003: 19}
    assert "Check the input" not in cautions(stock)
