"""CSV, workbooks and JSON that are not tidy: each gives the right rows, and says what it left out."""

import csv
import datetime as dt
import io
import itertools
import json
import math
import random
import zipfile
from decimal import Decimal

import openpyxl
import pytest

NUMBERS = itertools.count()


def read(kernel, content, ending="csv", options="", columns=""):
    """The columns, and what the reader said."""
    name = f"untidy-{next(NUMBERS)}.{ending}"
    (kernel.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    kind = {"xlsx": "excel", "zip": "csv"}.get(ending, ending)
    settings = ", ".join(filter(None, [f"path '{name}'", options]))
    said = kernel.run(f"%sql CREATE OR REPLACE TEMP VIEW untidy {columns} USING {kind} OPTIONS ({settings})").printed
    return kernel.query("TABLE untidy").to_pydict(), said


def sheet(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def packed(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return out.getvalue()


CSV_CASES = {
    "a list beside decimals": ('tags,w\n"1,2",2.375\n"3,4",1.125\n', "", {"w": [2.375, 1.125]}, ""),
    "addresses": ("ip,n\n192.168.100.101,1\n", "", {"ip": ["192.168.100.101"]}, ""),
    "versions": ("v,n\n1.10.2,1\n1.9.3,2\n", "", {"v": ["1.10.2", "1.9.3"]}, ""),
    "no header": ("1,2.5\n2,3.5\n3,4.5\n", "", {"_c0": [1, 2, 3]}, "(header)"),
    "no header, with years": (
        "Ulm,2018,1.5\nBonn,2019,2.5\nKiel,2020,3\n",
        "",
        {"_c1": [2018, 2019, 2020]},
        "(header)",
    ),
    "years as names": ("land,2018,2019\nA,1.5,2\nB,3,4\n", "", {"2018": [1.5, 3]}, ""),
    "only text": ("Ann,Ulm\nBo,Bonn\n", "", {"Ann": ["Bo"]}, "(header)"),
    "one column with NULLs": ("n\n1\n\n3\n", "", {"n": [1, None, 3]}, "blank row"),
    "a note beside text": ("a,b,,\nx,y,,\nz,w,,see\nq,r,,\n", "", {"a": ["x", "z", "q"]}, ""),
    "a bare quote between tabs": ('a\tb\n"5 inch\t1\nx\t2\n6"\t3\n', "", {"b": [1, 2, 3]}, "(quote)"),
    "an early word": ("n,m\nn/a,1\n2,2\n3,3\n", "", {"n": ["n/a", "2", "3"]}, "`nullValue`"),
    "words for NULL": ("n,m\nn/a,1\n2,2\n-,3\n", "nullValues 'n/a,-'", {"n": [None, 2, None]}, ""),
    "money": ("p,m\n$3.00,1\n$12.50,2\n", "", {"p": ["$3.00", "$12.50"]}, "numberColumns"),
    "money as numbers": ('p,m\n$3.00,1\n"$1,200.50",2\n', "numberColumns 'p'", {"p": [3.0, 1200.5]}, ""),
    "percentages": ("p,m\n9%,1\n10%,2\n", "", {"p": ["9%", "10%"]}, "numberColumns"),
    "signs": ("d,m\n+1.5,1\n-2.5,2\n", "", {"d": [1.5, -2.5]}, ""),
    "telephone numbers": ("t,m\n+442079460000,1\n+4930123456,2\n", "", {"t": ["+442079460000", "+4930123456"]}, ""),
    "units": ("a,b\nkg,m\n1,2\n3,4\n", "", {"a": [1, 3]}, "(headerRows)"),
    "two header rows": ("k,2018,,2019,\n,lo,hi,lo,hi\na,1,2,3,4\nb,5,6,7,8\n", "headerRows 2", {"2019 hi": [4, 8]}, ""),
    "footnotes": ("a,b\nx,1\ny,2\n\nSource: a survey\n* provisional\n", "", {"b": [1, 2]}, "(skipFooter)"),
    "a total": ("a,b\nx,1\ny,2\nTotal,3\n", "", {"b": [1, 2, 3]}, "total"),
    "a total left out": ("a,b\nx,1\ny,2\nTotal,3\n", "skipFooter 1", {"b": [1, 2]}, ""),
    "many comments": ("# note, with a comma\n" * 500 + "a,b\n1,2\n3,4\n", "", {"a": [1, 3]}, "500 line(s)"),
    "a header that starts with #": ("#,b\n1,x\n2,y\n", "", {"#": [1, 2]}, ""),
    "blank rows": ("a,b\n1,2\n\n,\n3,4\n", "", {"a": [1, 3]}, "2 blank row"),
    "a long separator": ('a||b\n"x||y"||2\nz|w||3\n', "sep '||'", {"a": ["x||y", "z|w"], "b": [2, 3]}, ""),
    "a NUL after text": ("a,b\nx\0,1\ny,2\n", "", {"b": [1, 2]}, ""),
    "no quotes": ('a,b\n"x,1\ny",2\n', "quote ''", {"a": ['"x', 'y"']}, ""),
    "ragged rows left out": ("a,b\n1,2\n3\n4,5\n", "mode 'DROPMALFORMED'", {"a": [1, 4]}, "1 ragged"),
}


@pytest.mark.parametrize("case", CSV_CASES)
def test_csv(kernel, case):
    content, options, expected, words = CSV_CASES[case]
    found, said = read(kernel, content, options=options)
    assert {name: found.get(name) for name in expected} == expected, found
    assert words in said


def test_a_notice_is_repeated_when_its_cell_is(kernel):
    (kernel.folder / "again.csv").write_text("a;b\n1;2\n")
    for _ in range(2):
        twice = "SELECT * FROM csv.`again.csv` UNION ALL SELECT * FROM csv.`again.csv`"
        assert kernel.run(f"%sql {twice}").printed.count("(sep)") == 1


def test_declared_columns_are_read_as_their_types(kernel):
    columns = "(code STRING, price DECIMAL(20, 2), day DATE)"
    found, _ = read(kernel, "007,123456789012345678.25,2018-05-01\n", columns=columns)
    assert found == {"code": ["007"], "price": [Decimal("123456789012345678.25")], "day": [dt.date(2018, 5, 1)]}
    assert read(kernel, "a,b,c\n1,2,3\n", columns="(c DOUBLE, a STRING)")[0] == {"c": [3.0], "a": ["1"]}
    found, said = read(kernel, "a,b\n1,x\n1.5,y\n", options="mode 'PERMISSIVE'", columns="(a INT, b STRING)")
    assert found["a"] == [1, None] and "1 row(s)" in said
    (kernel.folder / "misfit.csv").write_text("a\n1\nx\n")
    view = "CREATE OR REPLACE TEMP VIEW misfit (a INT) USING csv OPTIONS (path 'misfit.csv'); TABLE misfit"
    assert "PERMISSIVE" in kernel.fail(f"%sql {view}")
    found, _ = read(kernel, '{"s": {"y": 1, "x": "2"}, "more": 0}', "json", columns="(s STRUCT<x: INT, y: STRING>)")
    assert found == {"s": [{"x": 2, "y": "1"}]}


def test_a_zip_gives_its_tables(kernel):
    assert read(kernel, packed(**{"d/a.csv": "n\n1\n", "__MACOSX/d/._a.csv": "\0"}), "zip")[0] == {"n": [1]}
    both = packed(**{"a.csv": "n\n1\n", "b.csv": "m\nx\n", "README.txt": "Read me"})
    assert read(kernel, both, "zip", "pathGlobFilter 'b.*'")[0] == {"m": ["x"]}


def test_a_cell_keeps_the_type_that_its_sheet_gives_it(kernel):
    rows = [["v", "tags", "w", "yes", "day"], ["1.10", "1,2", 2.375, "true", "2018-05-01"]]
    rows += [["1.20", "3,4", 1.125, "false", "2018-05-02"]]
    found, _ = read(kernel, sheet(*rows), "xlsx")
    assert found == {name: list(values) for name, *values in zip(*rows, strict=True)}


JSON_CASES = {
    "no rows beside some": ('[]\n[{"a": 1}]', "", {"a": [1]}),
    "a boolean among numbers": ('{"a": 1}\n{"a": true}\n', "", {"a": ["1", "true"]}),
    "two shapes": ('{"a": {"b": 1}}\n{"a": [2]}\n{"a": "x"}', "", {"a": ['{"b":1}', "[2]", "x"]}),
    "one object after another": ('{\n "a": 1\n}\n{\n "a": 2\n}{"a": 3}', "", {"a": [1, 2, 3]}),
    "a large integer": ('{"a": 123456789012345678901}\n{"a": 1}', "", {"a": [123456789012345678901, 1]}),
    "infinity": ('{"a": Infinity}\n{"a": 1}', "", {"a": [math.inf, 1]}),
    "keys and values": (
        '{"t": [{"key": "k", "value": 1}, {"key": "k", "value": 2}]}',
        "",
        {"t": [[{"key": "k", "value": 1}, {"key": "k", "value": 2}]]},
    ),
    "a bad line left out": ('{"a": 1}\n{"a": \n{"a": 3}\n', "mode 'DROPMALFORMED'", {"a": [1, 3]}),
    "a bad line kept": ('{"a": 1}\noops\n', "mode 'PERMISSIVE'", {"a": [1, None], "_corrupt_record": [None, "oops"]}),
}


@pytest.mark.parametrize("case", JSON_CASES)
def test_json(kernel, case):
    content, options, expected = JSON_CASES[case]
    assert read(kernel, content, "json", options)[0] == expected


def test_json_keys_keep_their_order(kernel):
    row = {f"k{n * 37 % 101}": n for n in range(100)}
    found, _ = read(kernel, json.dumps([row | {"inner": row}]), "json")
    assert list(found) == [*row, "inner"] and list(found["inner"][0].items()) == list(row.items())


def random_text(chance):
    return "x" + "".join(chance.choices("ab é\"',;\t|\n\\#😀", k=chance.randrange(6))) + "y"


def random_columns(chance):
    makers = [
        lambda: chance.randrange(-(10**12), 10**12),
        lambda: round(chance.uniform(-1000, 1000), 2) + 0.0625,
        lambda: chance.random() < 0.5,
        lambda: random_text(chance),
    ]
    height = chance.randrange(2, 60)
    columns = {"id": list(range(height))}
    for index in range(chance.randrange(1, 6)):
        make = chance.choice(makers)
        columns[f"c{index}"] = [make() if row == 0 or chance.random() < 0.8 else None for row in range(height)]
    return columns


@pytest.mark.parametrize("seed", range(25))
def test_what_python_writes_is_read_back(kernel, seed):
    chance = random.Random(seed)
    columns = random_columns(chance)
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text := io.StringIO(), delimiter=chance.choice(",;\t|"), quoting=quoting).writerows(rows)
    assert read(kernel, text.getvalue())[0] == columns
    assert read(kernel, sheet(*rows), "xlsx")[0] == columns
    objects = [dict(zip(columns, row, strict=True)) for row in rows[1:]]
    style = {"ensure_ascii": chance.random() < 0.5, "indent": chance.choice([None, 1])}
    for content in [json.dumps(objects, **style), "\n".join(json.dumps(each, **style) for each in objects)]:
        assert read(kernel, content, "json")[0] == columns
