from app.base.files.printing import print_notes


def test_a_name_from_a_file_cannot_steer_the_terminal(capsys):
    print_notes(["a\x1b[2J.csv: 東名\u3000上り\nread"])
    assert capsys.readouterr() == ("", "Note: a[2J.csv: 東名 上り read\n")
