import os

from tests.support import tbsplit


def test_letters_that_the_console_lacks_do_not_crash_a_command(tmp_path):
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = tbsplit(
        "user", "add", "Кения", "--role", "reviewer", "--store", tmp_path / "s", env=windows
    )
    assert done.returncode == 0, done.stderr
    assert "Кения".encode("ascii", "backslashreplace").decode() in done.stdout
