import re

from wavedamp.packaged import PACKAGE

LAYERS = """version packaged criteria faults types checks progress jit linking threads models
engine modal motion optimisation bridge table store study config compute figures report pipeline
cli"""


def test_imports_run_one_way():
    rank = {name: index for index, name in enumerate(LAYERS.split())}
    for path in PACKAGE.rglob("[!_]*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for other in re.findall(
            r"^\s*from wavedamp\.(\w+)", path.read_text(encoding="utf-8"), re.M
        ):
            assert rank[other] <= rank[own], f"{path.name} in {own} imports {other}"


def test_figures_and_the_report_compute_nothing():
    for path in [*PACKAGE.glob("figures/*.py"), *PACKAGE.glob("report/*.py")]:
        used = re.findall(r"^\s*from wavedamp\.(\w+)", path.read_text(encoding="utf-8"), re.M)
        assert not {"engine", "modal", "motion", "optimisation", "bridge", "compute"} & set(used), (
            path.name
        )


def test_no_solver_knows_a_structures_class():
    for package in ("engine", "modal", "motion", "optimisation"):
        for path in (PACKAGE / package).rglob("*.py"):
            text = path.read_text(encoding="utf-8")
            assert not re.search(r"models\.(string|chain|cable)\b|model\.string\b", text), path.name
