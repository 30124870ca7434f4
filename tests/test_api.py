"""The public names explain themselves, and the reference page shows what they say."""

import inspect
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import wavedamp as wd

API = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "docs/make_api.py")))
PUBLIC = [getattr(wd, name) for name in wd.__all__]
FUNCTIONS = [thing for thing in PUBLIC if inspect.isfunction(thing)]
CLASSES = [thing for thing in PUBLIC if inspect.isclass(thing)]


def test_the_page_is_current():
    assert API.PAGE.read_text(encoding="utf-8") == API.page(), "run `make docs`"


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_documents_its_arguments_result_and_errors(function):
    sections = API.sections(function)
    assert {"", "Args", "Returns", "Raises", "Example"} <= {
        key for key in sections if sections[key]
    }
    described = " ".join(names for names, meaning in API.entries(sections["Args"]) if meaning)
    assert set(re.findall(r"\w+", described)) == set(inspect.signature(function).parameters)
    assert f"{function.__name__}(" in sections["Example"]


@pytest.mark.parametrize("thing", FUNCTIONS + CLASSES)
def test_every_parameter_has_a_type(thing):
    methods = [function for _, _, function in API.members(thing)] if thing in CLASSES else []
    for called in [thing, *methods]:
        for parameter in API.signature(called)[0] or []:
            assert parameter == "*" or re.match(r"\**\w+: (?!Any\b|object\b)", parameter), called
    assert thing.__doc__


@pytest.mark.parametrize("thing", FUNCTIONS + CLASSES)
def test_the_classes_that_a_user_receives_are_exported(thing):
    parameters, result = API.signature(thing)
    written = result if thing in FUNCTIONS else " ".join(parameters or [])
    for name in re.findall(r"\b[A-Z]\w+", written):
        found = getattr(inspect.getmodule(thing), name, None)
        if inspect.isclass(found) and found.__module__.startswith("wavedamp"):
            assert name in wd.__all__
