import csv

from app.base.files.csv_writer import csv_bytes


def test_text_never_runs_as_a_formula_and_numbers_stay_numbers():
    cells = ["=1+1", " +1", "＝1", "@a", "\tx", "御殿場", 'a,"b"', -3.5, None]
    (row,) = csv.reader(csv_bytes([cells]).decode("utf-8-sig").splitlines())
    assert row == ["'=1+1", "' +1", "'＝1", "'@a", "'\tx", "御殿場", 'a,"b"', "-3.5", ""]
