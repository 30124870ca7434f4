"""The workflow's files, in a checkout or in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# The wheel carries the top of the checkout in this folder.
_INSTALLED = PACKAGE / "bundle"
_TOP = _INSTALLED if _INSTALLED.is_dir() else PACKAGE.parents[1]

SNAKEFILE = _TOP / "Snakefile"
PAPER_CONFIG = _TOP / "config.yaml"
SCRIPTS = _TOP / "scripts"
PROFILES = _TOP / "workflow" / "profiles"
SCHEMA = _TOP / "workflow" / "schemas" / "config.schema.json"

# The names under which a run looks for the user's config; `wavedamp init` writes the first.
OWN_CONFIGS = ("config.yaml", "config.yml", "config.json")
