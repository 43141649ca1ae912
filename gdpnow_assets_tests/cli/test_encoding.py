import os
import subprocess
import sys


def test_a_character_that_the_terminal_lacks_is_escaped(tmp_path):
    (path := tmp_path / "données.csv").write_text("date,NAPM\n2017-05,55.5\n2017-06,56.7\n")
    command = [sys.executable, "-c", "from gdpnow_assets.cli import main; main()", "import", str(path)]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert r"donn\xe9es.csv: 2 observations" in done.stdout
