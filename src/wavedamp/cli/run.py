"""`wavedamp run`."""

import argparse
import contextlib
import os
from pathlib import Path

from wavedamp.pipeline.environment import prepare_environment
from wavedamp.study.layout import RESULTS
from wavedamp.study.packaged import PAPER_CONFIG, PROFILES, SNAKEFILE

SUMMARY = "run a config's studies into ./results"

_CONFIG_SUFFIXES = (".yaml", ".yml", ".json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [CONFIG] [--redraw] [--profile NAME] [Snakemake's options]"
    parser.epilog = (
        "CONFIG is a YAML or JSON file: by default config.yaml here, or else the paper's studies. "
        "Any other option goes to Snakemake, such as --dry-run, --cores 4 (the default is all) "
        "or --config studies.uniform.p.points=51."
    )
    parser.add_argument(
        "--redraw",
        action="store_true",
        help="draw the figures and the report from the merged results, without sweeping",
    )
    parser.add_argument(
        "--profile",
        action="append",
        default=[],
        metavar="NAME",
        help="slurm, workstation, or a Snakemake profile of your own",
    )


def run(arguments: argparse.Namespace) -> int:
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.settings.enums import Quietness

    profiles = [f"--profile={_profile(name)}" for name in arguments.profile]
    try:
        parser, options = cli.parse_args([f"--snakefile={SNAKEFILE}", *profiles, *arguments.others])
    except Exception as error:  # Snakemake raises several kinds for a bad option or profile.
        raise ValueError(str(error)) from None
    folder = Path(options.directory or "")
    prepare_environment(folder)
    options.configfile = [_validated_config(options, folder, arguments.redraw)]
    options.config = None
    if options.cores is None and options.jobs is None:
        options.cores = cli.parse_cores("all")
    if options.quiet is None and not (options.dryrun or options.verbose):
        # Each reason lists every file, which would bury the progress.
        options.quiet = {Quietness.REASON}
    try:
        return 0 if cli.args_to_api(options, parser) else 1
    except Exception as error:  # As Snakemake's own entry point does.
        print_exception(error)
        return 1


def _profile(name: str) -> str:
    """A folder of that name here comes first, then the packaged profile, then the user's own."""
    packaged = name in os.listdir(PROFILES) and not any(Path(name).glob("*.yaml"))
    return str(PROFILES / name) if packaged else name


def _validated_config(options: argparse.Namespace, folder: Path, redraw: bool) -> Path:
    """A clean copy of the config for Snakemake, whose loader refuses or misreads some files."""
    from wavedamp.pipeline.redraw import stored_config
    from wavedamp.pipeline.snapshot import write_snapshot
    from wavedamp.study.config import default_path, load_config

    named = [target for target in options.targets if _is_config(Path(target), folder)]
    options.targets = {target for target in options.targets if target not in named}
    if len(named) > 1:
        raise ValueError(f"give one CONFIG, not {' and '.join(sorted(named))}")
    paths = [Path(name) for name in [*named, *(options.configfile or [])]]
    if not paths:
        paths = [default_path(folder)]
        if redraw and paths == [PAPER_CONFIG]:
            with contextlib.chdir(folder):
                paths = [write_snapshot(stored_config().data, Path())]
    overrides = [*(options.config or []), *(["redraw=true"] if redraw else [])]
    return write_snapshot(load_config(paths, overrides).data, folder)


def _is_config(target: Path, folder: Path) -> bool:
    """Whether a bare argument is a config, and not a rule or a result that Snakemake is to make."""
    if target.parts[:1] == RESULTS.parts or target.is_relative_to((folder / RESULTS).absolute()):
        return target.suffix.lower() in (".yaml", ".yml")
    return target.suffix.lower() in _CONFIG_SUFFIXES or (target.exists() and not target.is_dir())
