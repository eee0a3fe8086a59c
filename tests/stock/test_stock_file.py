import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fishassess
from fishassess.reading.yaml_document import read_yaml
from fishassess.stock.models.registry import SETTINGS
from tests.support import ROOT, STOCKS, run_cli

MODEL = "models: {m: {engine: production}}\n"
SHIPPED = [*sorted(STOCKS.glob("*.yaml")), *sorted((ROOT / "fishassess" / "templates").glob("*.yaml"))]


def load(folder, text):
    (folder / "stock.yaml").write_text(text, encoding="utf-8")
    return fishassess.load_stock(folder / "stock.yaml")


def test_all_faults_are_listed_at_once_with_their_lines(tmp_path):
    text = (
        "name: x\ncacth: 1\nindices:\n  cpue:\n    timing: middle\n    values: {1980: -1}\nmodels:\n  m:\n    "
        "engine: production\n    form: shaefer\n    parametres: {}\n"
    )
    with pytest.raises(fishassess.InputError) as error:
        load(tmp_path, text)
    found = {problem.line: problem.fix for problem in error.value.problems}
    assert sorted(found) == [2, 5, 6, 10, 11]
    assert [found[line] for line in (2, 10, 11)] == [
        f"Did you mean '{word}'?" for word in ("catch", "schaefer", "parameters")
    ]


def test_numbers_and_words_mean_what_they_look_like(tmp_path):
    stock = load(tmp_path, "name: no\ncatch: {1980: 3e5, 1981: 010, 1982: '7'}\nbiology: {plus_group: no}\n" + MODEL)
    assert (stock.name, stock.catch.values, stock.biology.plus_group) == (
        "no",
        {1980: 300_000, 1981: 10, 1982: 7},
        False,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("catch: {1986: 0,338}\n", ":2: catch: the comma before 338"),
        ("catch:\n  1986: 0,338\n", ":3: .*has a comma"),
        ("catch: {1980: 1, 1980: 2}\n", "given twice"),
        ("catch:\n\t1980: 1\n", ":3: the line is indented with a tab"),
        ("catch: {1991: 243, 1992: 2.153}\n", "2.153 stands next to 243"),
        ("catch: {1991: 6561, 1992: 4.320}\n", "if 4320 was meant"),
        ("catch: {1980: 1, 1981: .inf}\n", "not a number"),
        ("catch: {1980: 1, 2981: 1}\n", "limit of 500"),
        ("catch: !!python/object:os.system {}\n", "tags are not used"),
        ("format: 2\n", "reads format 1"),
        ("run: {replicates: 1000000}\n", "100000"),
        ("notes: " + "[" * 50 + "]" * 50 + "\n", "nested deeper"),
        ("notes: " + "[" * 50_000 + "]" * 50_000 + "\n", "nested deeper|nesting depth"),
        (
            "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12)),
            "aliases expanded",
        ),
        ("notes: &loop [*loop]\n", "no finished anchor"),
        ("notes: " + "x" * 20_000_001, "larger than the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_traps_and_limits(tmp_path, text, message):
    with pytest.raises(fishassess.InputError, match=message):
        load(tmp_path, "name: x\n" + text + MODEL)


def test_a_stated_mark_settles_a_typed_table(tmp_path):
    for mark, second in (("thousands", 2150), ("decimal", 2.15)):
        stock = load(tmp_path, f'name: x\ncatch: {{values: {{1991: 243, 1992: 2.150}}, {mark}: "."}}\n' + MODEL)
        assert stock.catch.values == {1991: 243, 1992: second}


def test_a_table_of_nothing_but_three_decimals_is_doubted(tmp_path):
    stock = load(
        tmp_path, "name: x\ncatch: {1980: 6.561, 1981: 4.346, 1982: 8.820, 1983: 9.291, 1984: 3.894}\n" + MODEL
    )
    assert "stock.yaml:2" in str(stock.doubts()[0])


@pytest.fixture(scope="module")
def schema():
    import jsonschema

    written = fishassess.json_schema()
    validator = jsonschema.validators.validator_for(written)
    validator.check_schema(written)
    return validator(written)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_files_pass_check_match_the_schema_and_save_unchanged(path, schema, tmp_path):
    stock = fishassess.load_stock(path)
    assert not fishassess.check(stock).failures
    schema.validate(json.loads(json.dumps(read_yaml(path)[0])))
    fishassess.save_stock(stock, tmp_path / "saved.yaml")
    assert fishassess.load_stock(tmp_path / "saved.yaml").checksum == stock.checksum


def test_the_schema_refuses_an_unknown_key(schema):
    assert schema.is_valid({"name": "x", "models": {"m": {"engine": "production", "form": "fox"}}})
    assert not schema.is_valid({"name": "x", "models": {"m": {"engine": "production", "from": "fox"}}})


@pytest.mark.parametrize("engine", SETTINGS)
def test_each_template_runs_to_a_cba(engine, tmp_path):
    advice = fishassess.risk(fishassess.init(tmp_path, engine=engine), replicates=100, simulations=200)
    assert advice.cba > 0
    assert advice.fit.stock.illustrative


def test_check_shows_the_data_and_the_engines_and_writes_nothing(tmp_path):
    done = run_cli("check", STOCKS / "hake_zcpau.yaml", cwd=tmp_path)
    assert "104,600" in done.stdout
    assert "needs `ages`" in done.stdout
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])


JUNK = st.recursive(
    st.sampled_from([None, True, 0, -1, 3, 1990, 0.5, 1e308, "", "x", "0,5", "1980-1990", "estimated"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([1, 1990, "x", "file", "values", "ages"]), inner, max_size=2)
    ),
    max_leaves=4,
)
QUIET = settings(
    max_examples=300,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


def is_stock_or_clear_error(attempt):
    try:
        results = fishassess.check(attempt())
    except fishassess.InputError as error:
        return all(problem.cause for problem in error.problems)
    return bool(results.findings)


@QUIET
@given(st.sampled_from(SHIPPED), st.data(), JUNK)
def test_any_value_anywhere_gives_a_stock_or_a_clear_error(path, data, junk):
    block = document = read_yaml(path)[0]
    while True:
        key = data.draw(st.sampled_from(list(block) if isinstance(block, dict) else range(len(block))))
        if not (isinstance(block[key], dict | list) and block[key] and data.draw(st.integers(0, 4))):
            break
        block = block[key]
    block[key] = junk
    assert is_stock_or_clear_error(lambda: fishassess.stock_from(document))


EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 4),
        st.binary(max_size=2) | st.sampled_from([*map(str.encode, ',;\t\n"-:{[&*#+.0'), b"Total"]),
    ),
    max_size=4,
)


def damaged(content, edits):
    for share, removed, inserted in edits:
        at = int(share * len(content))
        content = content[:at] + inserted + content[at + removed :]
    return content


@QUIET
@given(EDITS)
def test_a_damaged_stock_file_gives_a_stock_or_a_clear_error(tmp_path, edits):
    (tmp_path / "stock.yaml").write_bytes(damaged((STOCKS / "mackerel.yaml").read_bytes(), edits))
    assert is_stock_or_clear_error(lambda: tmp_path / "stock.yaml")


@QUIET
@given(
    st.sampled_from(
        [b"year,catch\n1980,5\n1981,6.5\n", b"Edad;2000;2001\n1;1,5;2\n2+;3;4\n", b"year,1,2\n2000,1,2\n2001,3,4\n"]
    ),
    st.sampled_from(["catch", "catch_at_age"]),
    EDITS,
)
def test_a_damaged_table_gives_a_stock_or_a_clear_error(tmp_path, content, key, edits):
    (tmp_path / "data.csv").write_bytes(damaged(content, edits))
    assert is_stock_or_clear_error(lambda: load(tmp_path, f"name: x\n{key}: {{file: data.csv}}\n" + MODEL))


@settings(QUIET, max_examples=80)
@given(st.sampled_from(["index.dat", "cn.dat", "mo.dat", "survey.dat", "la.dat", "fishassess.settings"]), EDITS)
def test_damaged_lowestoft_files_give_a_stock_or_a_clear_error(tmp_path, name, edits):
    fishassess.export_lowestoft(STOCKS / "hake_south.yaml", tmp_path, overwrite=True)
    (tmp_path / name).write_bytes(damaged((tmp_path / name).read_bytes(), edits))
    assert is_stock_or_clear_error(lambda: fishassess.import_lowestoft(tmp_path).stock)
