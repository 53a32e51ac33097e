"""Digits, labels and layout of the compared tables."""

import pytest
from studies import manual_files

from ruinlab.errors import InputError
from ruinlab.papers.cells import Cell
from ruinlab.papers.config import load_paper
from ruinlab.reporting.comparison import Compared, compare
from ruinlab.reporting.digits import recomputed_text, split_at_difference
from ruinlab.reporting.labels import label_of
from ruinlab.reporting.status import judge
from ruinlab.reporting.tables import tables_of


def compared(value, published, row="row", column="column", **extras):
    cell = Cell("1", row, column, value, **extras)
    return Compared("example", cell, published, judge(cell, published))


@pytest.mark.parametrize(
    ("value", "published", "extras", "shown"),
    [
        (2.50318, "2.5032", {}, "2.5032"),
        (2.50301, "2.5099", {"rounding": "up"}, "2.5031"),
        (2.50309, "2.5099", {"rounding": "down"}, "2.5030"),
        (1e-17, "0.0000", {"rounding": "up"}, "0.0000"),
        (-1e-9, "0", {"decimals": 4}, "0.0000"),
        (103 / 33, "103/33", {}, "3.1212121212"),
        (75 / 47, "1.5957446808510638298", {}, "1.59574468085106"),
        (0.26, "0.25", {"tolerance": 1e-9}, "0.26"),
        (0.250000003, "0.25", {"tolerance": 1e-9}, "0.250000003"),
        (1e300, "1.5", {}, "1" + "0" * 300),
        (float("nan"), "1.5", {}, "nan"),
    ],
)
def test_our_value_is_shown_to_the_printed_digits(value, published, extras, shown):
    assert recomputed_text(compared(value, published, **extras)) == shown


def test_digits_are_marked_from_the_first_that_differs():
    assert split_at_difference("12.9099", "12.9521") == ("12.9", "099")
    assert split_at_difference("1.5", "15.5") == ("", "1.5")


def test_labels_take_an_exact_key_before_a_pattern():
    patterns = {"V(*;*)": "$V_{#2}(#1)$", "V(0;0)": "nothing"}
    assert label_of("V(4;0.2)", patterns).markup == "$V_{0.2}(4)$"
    assert label_of("V(0;0)", patterns).markup == "nothing"
    assert label_of("W(4;0.2)", patterns).markup is None


def test_a_ragged_table_keeps_the_order_of_its_columns(tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(manual_files()["config/papers/example.yaml"])
    places = [("50%_exact", "last"), ("u=1", "theta=2"), ("u=1", "last")]
    [table] = tables_of(load_paper(path), [compared(0.254, "0.25", *place) for place in places])
    assert table.to_csv() == "row,theta=2,last\n50%_exact,,0.254\nu=1,0.254,0.254\n"
    assert table.to_latex().splitlines()[2:6] == [
        r" & $\theta = 2$ & last \\",
        r"\hline",
        r"50\%\_exact &  & $0.25$ \\",
        r"$u = 1$ & $0.25$ & $0.25$ \\",
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1,a,b,one", "line 2: the published value 'one' is no number"),
        ("1,a,b,1\n1,a,b,2", "line 3: it repeats the cell"),
        ("1,V(1,2),b,1", "line 2 has 5 fields"),
        ("1,a,c,1", "gives no cell"),
    ],
)
def test_a_faulty_published_file_is_refused_with_its_line(tmp_path, lines, message):
    path = tmp_path / "example.csv"
    path.write_text(f"table,row,column,published\n{lines}\n")
    with pytest.raises(InputError, match=message):
        compare("example", [Cell("1", "a", "b", 1.0)], path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'table,row,column,published\n1,"V(1,2)",é;x,1.00\n',
        'Printed values\r\n\r\nTable; Row; Column; Published;\r\n1; V(1,2) ;"é;x";1.00;\r\n;;;;',
        '"published"\t"note"\t"table"\t"row"\t"column"\n1.00\tchecked\t1\tV(1,2)\té;x\n  \n',
    ],
)
def test_a_published_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    path = tmp_path / "example.csv"
    path.write_bytes(text.encode(encoding))
    (found,) = compare("example", [Cell("1", "V(1,2)", "é;x", 1.004)], path)
    assert (found.published, found.verdict.status) == ("1.00", "match")


def test_places_fold_rows_into_the_papers_layout(tmp_path):
    path, text = tmp_path / "example.yaml", manual_files()["config/papers/example.yaml"]
    cells = [compared(1.0, "1", "t(5)", "q=1"), compared(2.0, "2", "V(5)", "q=1")]
    path.write_text(text.replace('"1": {', '"1": {places: {"*(*) @ *": "#2 @ #1 #3"}, ', 1))
    assert tables_of(load_paper(path), cells)[0].to_csv() == "row,t q=1,V q=1\n5,1.0,2.0\n"
    path.write_text(text.replace('"1": {', '"1": {places: {"*(*) @ *": "#2 @ #3"}, ', 1))
    with pytest.raises(InputError, match="two of example's cells in one place"):
        tables_of(load_paper(path), cells)
