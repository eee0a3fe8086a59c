import openpyxl
import pytest

from fishassess import InputError
from fishassess.reading.records import Reading, read_records

CLEAN = "year,area,cpue\n2001,A,1234.5\n2002,B,0.25\n"


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", most=100, **reading):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_records(tmp_path / "t.csv", ["year", "area", "cpue"], [], Reading(**reading), most)

    return run


def contents(records):
    year, area = ([each.labels()[code] for code in each.codes] for each in map(records.columns.get, ("year", "area")))
    return list(zip(year, area, records.numbers("cpue").tolist(), strict=True))


EXPECTED = [("2001", "A", 1234.5), ("2002", "B", 0.25)]


@pytest.mark.parametrize(
    ("text", "encoding", "skipped"),
    [
        ("Año;Área;CPUE (kg/h)\r\n2001;A;1.234,5\r\n2002;B;0,25\r\n;;\r\n", "cp1252", []),
        (CLEAN.replace(",", "\t"), "utf-16", []),
        ("Viajes\n\nyear,area,cpue\n,,kg/h\n2001.0, A ,1234.5\n\n2002,B,2.5e-1\nFuente: partes\n", "utf-8-sig", [4, 8]),
        (CLEAN + "Total,,1234.75\n", "utf-8", [4]),
        (CLEAN.replace("2002", "2001,Total,1234.5\nyear,area,cpue\n2002"), "utf-8", [3, 4]),
        ('trip,year,area,cpue\n"two\nlines",2001,A,"1,234.5"\nb,2002,B,.25\nPromedio,2001,A,617\n', "utf-8", [5]),
    ],
)
def test_files_as_people_save_them_read_like_the_clean_one(read, text, encoding, skipped):
    records = read(text, encoding)
    assert (contents(records), records.skipped) == (EXPECTED, skipped)


def test_a_level_named_like_a_mean_is_data(read):
    assert len(read(CLEAN + "2003,media,1\n" * 3).lines) == 5


def test_a_doubtful_mark_must_be_stated(read):
    text = "year;area;cpue\n2001;A;243\n2002;B;6.561\n"
    with pytest.raises(InputError, match=r"(?s)t.csv:3: .*--decimal"):
        contents(read(text))
    assert read(text, thousands=".").numbers("cpue").tolist() == [243, 6561]
    assert read(text, decimal=".").numbers("cpue").tolist() == [243, 6.561]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN + "2003,A,12,5\n", "t.csv:4: the row has more values"),
        ("year,area,cpue,note\n2001,A,12,\n2002,A,12,5,\n", "t.csv:3: the row has more values"),
        ('year,area,cpue,note\n2001,A,1,"odd\n2002,A,2,\n2003,A,3,\n', "t.csv:2: a quote"),
        ("year area cpue\n2001 A 1\n2002 2\n", "t.csv:3: the row has fewer"),
        (CLEAN + "2003,A,#DIV/0!\n", "t.csv:4: .*not a number"),
        (CLEAN + '2003,A,"0,5"\n', "different decimal marks"),
        (CLEAN.replace("cpue", "cpeu"), "(?s)no column 'cpue'.*cpeu"),
        ("year,area,cpue,CPUE\n2001,A,1,2\n", "more than one column"),
        ("year,area,cpue\n", "no data"),
        (CLEAN + "2003,A,1\n" * 99, "limit of 100 rows"),
    ],
)
def test_faulty_files_are_refused_by_line(read, text, cause):
    with pytest.raises(InputError, match=cause):
        contents(read(text))


def test_a_long_column_of_distinct_numbers_keeps_its_order_and_lines(read):
    text = "year;area;cpue\n" + "".join(f"2001;A;{row},5\n" for row in range(30_000))
    assert read(text, most=10**5).numbers("cpue").tolist() == [row + 0.5 for row in range(30_000)]
    with pytest.raises(InputError, match=r"t\.csv:30002: "):
        read(text + "2001;A;x\n", most=10**5).numbers("cpue")


def test_irregular_rows_far_down_a_file_are_found_on_their_lines(read):
    rows = "t,2001,A,1.5\n" * 450
    odd = ['"two\nlines",2002,A,2\n', "trip,year,area,cpue\n", "Promedio,2001,A,1.5\n", "Fuente: partes\n", ""]
    records = read("trip,year,area,cpue\n" + "".join(rows + each for each in odd), most=10**4)
    assert (records.skipped, len(records.lines), records.lines[-1]) == ([904, 1355, 1806], 2251, 2256)


def test_where_keeps_only_matching_rows(read):
    assert contents(read(CLEAN, where={"Área": "b"})) == EXPECTED[1:]
    with pytest.raises(InputError, match="no row has 'Z'"):
        read(CLEAN, where={"area": "Z"})


def test_a_workbook_s_stored_numbers_need_no_mark(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["Notas"])
    sheet = book.create_sheet("viajes")
    for row in (["Año", "Área", "CPUE"], [2001, "A", 6.561], ["2002", "B", "0,25"]):
        sheet.append(row)
    book.save(path)
    names, expected = ["year", "area", "cpue"], [("2001", "A", 6.561), ("2002", "B", 0.25)]
    assert contents(read_records(path, names, [], Reading(), 100)) == expected
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="--sheet"):
        read_records(path, names, [], Reading(), 100)
    assert contents(read_records(path, names, [], Reading(sheet="viajes"), 100)) == expected


def test_another_column_s_decimals_do_not_settle_thousands(read):
    text = "year;area;cpue;hours\n2001;A;850;7.5\n2002;B;1.250;8\n"
    with pytest.raises(InputError, match=r"t\.csv:3: .*may mean 1250"):
        contents(read(text))
    assert read(text.replace("850", "2")).numbers("cpue").tolist() == [2, 1.25]
