"""The package outside its checkout."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from runs import wavedamp

TOP = Path(__file__).parents[1]


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_and_run_from_a_new_environment(source, tmp_path):
    environment, folder = tmp_path / "new env", tmp_path / "empty"
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    pip = [environment / "bin/python", "-m", "pip", "--quiet"]
    package = f"git+{TOP.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, TOP], check=True)
        (package,) = tmp_path.glob("*.whl")
    subprocess.run(
        [*pip, "install", "--constraint", TOP / "requirements.lock", package], check=True
    )
    folder.mkdir()
    for command in ("init", "run"):
        wavedamp(
            folder, command, command=[environment / "bin/wavedamp"], env={"PATH": "/usr/bin:/bin"}
        )
    assert len(list(folder.glob("results/figures/*.png"))) == 16
    page = (folder / "results/report.html").read_text()
    assert page.count("<td>yes") == 22
    assert "<td>no" not in page


def test_the_conda_environment_agrees_with_the_package():
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((TOP / "environment.yml").read_text())["dependencies"]
    assert conda[:-2] == [f"python{project['requires-python']}", *project["dependencies"]]
