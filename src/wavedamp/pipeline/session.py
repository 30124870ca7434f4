"""Starting and ending a run. Only this module reaches into Snakemake's `workflow` object."""

import json
import os
import shlex
import sys
from pathlib import Path
from typing import Any

from wavedamp.pipeline import plan, snapshot
from wavedamp.pipeline.environment import prepare_environment
from wavedamp.pipeline.lock import lock_folder
from wavedamp.pipeline.redraw import check_merged
from wavedamp.study.config import Config, default_path, load_config, parse_config
from wavedamp.study.layout import FIGURES, REPORT, RESULTS, Files
from wavedamp.study.packaged import SCRIPTS
from wavedamp.study.storage import read_attributes, read_json
from wavedamp.study.study import Study


def open_run(workflow: Any) -> Config:
    """Validate the config, take the folder, and tell Snakemake which results are out of date.

    A fault ends the process with one line, before any job has started.
    """
    prepare_environment(Path())
    _export_programs()
    try:
        if not workflow.is_main_process and snapshot.VARIABLE in os.environ:
            return parse_config(snapshot.read_snapshot(Path(os.environ[snapshot.VARIABLE])))
        config = _given_config(workflow.config_settings)
        os.environ[snapshot.VARIABLE] = str(snapshot.write_snapshot(config.data, Path()))
        if workflow.is_main_process:
            if not workflow.output_settings.dryrun and (note := lock_folder()):
                _say(note)
            _schedule_stale(workflow, config)
    except (ValueError, OSError) as error:
        sys.exit(f"wavedamp: {error}")
    return config


def command(script: str, arguments: str = "") -> str:
    """The shell command of a rule, which shows its script's messages and logs them.

    Snakemake's `script` directive fails when the path of Python has a space, and makes each job
    import Snakemake. The paths come from the environment, so that moving them reruns nothing.
    """
    # The sweep starts its own threads, so BLAS must not multiply them.
    limits = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1"
    return (
        f'{limits} "$WAVEDAMP_PYTHON" -P "$WAVEDAMP_SCRIPTS/{script}.py" {arguments} '
        "2>&1 | tee {log:q} >&2"
    )


def begin(config: Config) -> None:
    """Before the first job: say what was adjusted, and clear away what no longer belongs."""
    for study in config.studies.values():
        for note in study.notes:
            _say(f"Study {study.name}: {note}")
        for path in plan.leftovers(study):
            path.unlink(missing_ok=True)


def conclude(config: Config) -> None:
    """After the last job: say what to be wary of, and where the results are."""
    for study in config.studies.values():
        _warn(study)
    _say(f"The results are in {RESULTS.resolve()}")
    if (RESULTS / REPORT).exists():
        _say(f"Open {RESULTS / REPORT} first; the figures are in {RESULTS / FIGURES}.")


def _warn(study: Study) -> None:
    for path in filter(Path.exists, plan.merged_files(study)):
        attributes = read_attributes(path)
        if attributes["note"]:
            _say(f"{path}: {attributes['note']}")
        if missed := int(attributes["inaccurate_points"]):
            _say(
                f"Warning: {path}: the accuracy asked for was not reached at {missed} "
                f"point{'s' * (missed != 1)}; h2_error and hinf_error give the estimates."
            )
    answers = Files(study.name).optimum
    for norm, best in (read_json(answers).get("discrete", {}) if answers.exists() else {}).items():
        if best["artefact"]:
            _say(
                f"Warning: study {study.name}: the chain's least {norm}, {best['value']:.3g}, "
                f"is an artefact; the string has {best['string_value']:.3g} there."
            )


def _given_config(settings: Any) -> Config:
    """Read the files again: Snakemake's loader lets duplicate keys and decimal commas pass."""
    files = [Path(name) for name in settings.configfiles] or [default_path(Path())]
    overrides = settings.config_args or [
        f"{key}={json.dumps(value)}" for key, value in settings.config.items()
    ]
    return load_config(files, overrides)


def _export_programs() -> None:
    os.environ["WAVEDAMP_PYTHON"] = sys.executable
    os.environ["WAVEDAMP_SCRIPTS"] = str(SCRIPTS)
    # Snakemake's executors paste this path into the shell commands of their jobs as it is.
    sys.executable = shlex.quote(sys.executable)


def _schedule_stale(workflow: Any, config: Config) -> None:
    studies = list(config.studies.values())
    steps = [step for study in studies for step in plan.steps(study).values()]
    steps.append(plan.report_step(studies))
    stale = [path for step in steps if not step.is_current() for path in step.outputs]
    for study in studies:
        if config.redraw:
            check_merged(study)
            stale += plan.steps(study)["figures"].outputs
        else:
            stale += plan.stale_sweep(study)
    # Snakemake makes its plan only after it has read the Snakefile, and has no hook for it.
    prepare = workflow._prepare_dag

    def prepare_and_force(*args: Any, **kwargs: Any) -> None:
        workflow.dag_settings.force_incomplete = True
        prepare(*args, **kwargs)
        workflow.dag.forcefiles.update(str(path) for path in stale if path.exists())

    workflow._prepare_dag = prepare_and_force


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
