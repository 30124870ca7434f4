import re

from wavedamp.packaged import PACKAGE

LAYERS = """version packaged criteria checks progress jit threads models engine modal motion
optimisation store study config compute figures report pipeline cli"""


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
        assert not {"engine", "modal", "motion", "optimisation", "compute"} & set(used), path.name
