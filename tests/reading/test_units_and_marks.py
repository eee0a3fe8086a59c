"""Units however they are spelt, and thousands marks that pass for decimal ones."""

import pytest

import fishassess
from tests.reading.tables import load, stock_with, write
from tests.support import codes

SPELLINGS = {
    "kg": ["Captura (kgs)", "Captura (Kg.)", "Captura_kg", "Capturakg", "Captura [KILOS]", "Kg desembarcados"],
    "kt": [
        "Captura (Tn x 1000)",
        "Catch ('000 t)",
        "Captura (10³ t)",
        "Captura, miles de toneladas",
        "Captura (x1.000 t)",
        "Catch_1000t",
        "Captura (miles)",
        "Catch (10^6 kg)",
        "Captura (tx1000)",
        "Captura (103 t)",
        "Captura (t x 10-3)",
        "Catch (k t)",
    ],
    "t": ["Captura (Tn.)", "Captura (t.m.)", "Captura_t", "Toneladas", "Captura (t/año)", "Catch (1000 kg)"],
    "individuals": ["Captura (ejemplares)", "Catch (numbers)"],
}


@pytest.mark.parametrize(("unit", "heading"), [(unit, each) for unit, texts in SPELLINGS.items() for each in texts])
def test_a_heading_s_unit_must_be_the_stock_s(tmp_path, unit, heading):
    content = f"Año;{heading}\n2000;5\n"
    assert load(tmp_path, content, units={"catch": unit}).catch.values == {2000: 5}
    with pytest.raises(fishassess.InputError, match=f"units: {{catch: {unit}}}"):
        load(tmp_path, content, units={"catch": "g"})


@pytest.mark.parametrize(
    "content",
    [
        "Capturas en kg\nAño;Captura\n2000;5\n",
        "Desembarques miles de t\nAño;Captura\n2000;5\n",
        "Año;Captura\n2000;5\nNota: valores en miles de toneladas, según el informe\n",
        "Año;Captura\n;x 1000\n2000;5\n",
        "Año;Captura;Unidad\n2000;5;t\n2001;5000;kg\n",
        "Serie;Unidad;2000;2001\nCaptura;kg;5;6\nEsfuerzo;h;1;2\n",
        "Año;Captura (lb)\n2000;5\n",
        "Año;Captura (cajones)\n2000;5\n",
        {"Captura (kg)": [["Año", "Captura"], [2000, 5]]},
    ],
)
def test_a_unit_counts_wherever_it_stands(tmp_path, content):
    with pytest.raises(fishassess.InputError, match="unit of catch is t"):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        "Capturas en kg\nAño;Captura (t)\n2000;5\n",
        "Captura (t) y peso medio (g)\nAño;Captura\n2000;5\n",
        "CPUE en kg/h; esfuerzo en miles de horas\nAño;Captura\n2000;5\n",
        "Año;Captura;Peso\n;;g\n2000;5;300\nNota: ejemplares de más de 200 g\n",
        "Año;Captura Zona G\n2000;5\n",
        "Año;Captura (Uruguay)\n2000;5\n",
    ],
)
def test_units_of_other_things_do_not_count(tmp_path, content):
    assert load(tmp_path, content).catch.values == {2000: 5}


@pytest.mark.parametrize("key", ["catch_at_age", "landings_at_age", "discards_at_age"])
@pytest.mark.parametrize(
    "content",
    [
        "Año;1;2\n;millones;millones\n2000;5;6\n",
        "Captura por edad (millones)\nAño;1;2\n2000;5;6\n",
        "Año (10^6);1;2\n2000;5;6\n",
        "Año;Edad 1 (millones);Edad 2 (millones)\n2000;5;6\n",
        "Año;Edad;N_millones\n2000;1;5\n2000;2;6\n",
    ],
)
def test_the_unit_of_numbers_at_age(tmp_path, key, content):
    other = {"discards_at_age" if key == "landings_at_age" else "landings_at_age": {2000: {1: 1, 2: 1}}}
    table = {"file": write(tmp_path, content)}
    stock_with(key, table, units={"numbers": "millions"}, **other)
    with pytest.raises(fishassess.InputError, match=r"units: {numbers: millions}"):
        stock_with(key, table, **other)


@pytest.mark.parametrize("key", ["weight", "catch_weight", "landings_weight", "discard_weight"])
def test_the_unit_of_weights(tmp_path, key):
    for content in ("Edad;Peso (grs.)\n1;100\n2;300\n", "Pesos medios en la captura (g)\nAño;1;2\n2000;100;300\n"):
        load(tmp_path, content, key, units={"weight": "g"})
        with pytest.raises(fishassess.InputError, match=r"units: {weight: g}"):
            load(tmp_path, content, key)


def test_only_an_absolute_index_has_the_unit_of_the_catch(tmp_path):
    index = {"file": write(tmp_path, "Año;Biomasa (miles de t)\n2000;5\n")}
    stock_with("index", index)
    with pytest.raises(fishassess.InputError, match="unit of catch is t"):
        stock_with("catch", {2000: 1}, indices={"survey": index | {"q": 1}})


@pytest.mark.parametrize(("mark", "other"), [(".", ","), (",", ".")])
def test_another_column_does_not_make_thousands_into_decimals(tmp_path, mark, other):
    content = "Año;Captura;CPUE\n2000;6.561;102.8\n2001;4.346;93.4\n2002;8.821;76.9\n".replace(".", mark)
    with pytest.raises(fishassess.InputError, match="may be 6561"):
        load(tmp_path, content)
    assert load(tmp_path, content, thousands=mark).catch.values[2000] == 6561
    assert load(tmp_path, content, thousands=other).catch.values[2000] == 6.561
    in_kilotonnes = fishassess.check(load(tmp_path, content, units={"catch": "kt"}))
    assert codes(in_kilotonnes) == {"doubtful_numbers"}


def test_three_decimals_throughout_are_read_with_a_caution(tmp_path):
    content = "year,catch,cpue\n2000,6.561,0.828\n2001,4.346,0.934\n2002,8.821,0.769\n"
    assert codes(fishassess.check(load(tmp_path, content))) == {"doubtful_input"}
    assert not codes(fishassess.check(load(tmp_path, content.replace("6.561", "6.56"))))


def test_a_workbook_s_short_decimals_are_not_doubted(tmp_path):
    rows = [["Año", "Captura"], *([2000 + at, value] for at, value in enumerate([102.8, 93.4, 76.9, 85.4, 76.2]))]
    assert not codes(fishassess.check(load(tmp_path, {"Datos": rows})))


def stock_file(folder, text, model=""):
    return fishassess.load_stock(
        write(folder, f"name: x\n{text}\nmodels: {{m: {{engine: production, {model}}}}}", "s.yaml")
    )


@pytest.mark.parametrize(
    ("text", "model", "message"),
    [
        ("risk: {simulations: 10.000}", "", "10.000 may mean 10 or 10000"),
        ("run: {replicates: 2.000}", "", "2.000 may mean 2 or 2000"),
        ("", "parameters: {K: 400.000}", "parameters.K: 400.000 may mean"),
        ("", "parameters: {K: {min: 50.000}}", "K.min: 50.000 may mean"),
        ("risk: {recruitment: {fixed: {2021: 45.500}}}", "", "45.500 may mean"),
        ("catch: {2000: 4.000, 2001: 6.600, 2002: 8.900}", "", "may be 4000"),
        ("catch: {2000: 4346.5, 2001: 6.561, 2002: 8820.5}", "", "6.561 stands next to"),
        ("catch_at_age: {2000: [1.287, 4.496, 537], 2001: [1.401, 6.551, 433]}", "", "may be 1287"),
        ("risk: {catch: [6,000]}", "", "the comma in 6,000"),
        ("risk: {catch: [6,500]}", "", "the comma in 6,500"),
        ("risk: {catch: [500, 800, 1,200]}", "", "the comma in 1,200"),
        ("risk: {catch: [1,1last]}", "", "the comma in 1,1last"),
        ("risk: {f_multiplier: [0,5, 1, 1,25]}", "", "the comma in 0,5"),
        ("biology: {ages: [1, 4], weight: [0,1, 0,3]}", "", "the comma in 0,1"),
    ],
)
def test_marks_in_yaml(tmp_path, text, model, message):
    with pytest.raises(fishassess.InputError, match=message):
        stock_file(tmp_path, text, model)


def test_ordinary_numbers_and_lists_are_left_alone(tmp_path):
    text = (
        "risk: {catch: [50,100,150], horizon: [2025,2030], f: [0.1,0.2, 0.3]}\nbiology: {ages: [1,3], weight: [1,2, 3]}"
    )
    stock = stock_file(
        tmp_path, text, "parameters: {r: 1.000, K: {prior: {distribution: lognormal, median: 9, sd: 1.500}}}"
    )
    assert [amount.value for amount in stock.risk.catch] == [50, 100, 150]
    assert "doubtful_input" not in codes(fishassess.check(stock))
    assert "doubtful_input" in codes(fishassess.check(stock_file(tmp_path, "", "parameters: {K: 412.345}")))
