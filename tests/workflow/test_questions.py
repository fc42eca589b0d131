"""A question to Snakemake changes no result, whatever is forced."""

import multiprocessing
import os
import sys
from importlib import import_module

import pytest
from helpers import ROOT, mixeda
from snakemake.cli import get_argument_parser, main

SETTINGS = ["--config", "scale=smoke", "papers=pena2002/figure4.3"]
# The other options of these groups of Snakemake's parser are questions, and so is any new one.
GROUPS = ("UTILITIES", "REPORTS")
ORDERS = {
    *("--delete-all-output", "--delete-temp-output", "--cleanup-metadata", "--archive"),
    *("--keep-incomplete", "--drop-metadata", "--skip-script-cleanup", "--reporter"),
    *("--report-after-run", "--report-stylesheet", "--report-metadata"),
    "--export-cwl",  # Snakemake lists it, ignores it, and runs the workflow
}
VALUES = {"--list-changes": "params"}
QUESTIONS = ["--dry-run", "--dag", "--list-conda-envs", "--print-compilation"] + [
    action.option_strings[0]
    for group in get_argument_parser()._action_groups
    for action in group._group_actions
    if group.title in GROUPS and action.option_strings[0] not in ORDERS
]


def state(folder):
    files = (path for top in ("results", "figures") for path in (folder / top).rglob("*"))
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in files}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    mixeda(folder, "reproduce", "--", *SETTINGS)
    import_module("mixeda.workflow.plan")  # once, for all the forks

    return folder


def ask(folder, words):
    os.chdir(folder)
    sys.stdout = sys.stderr = open("answer.txt", "w")  # noqa: SIM115
    main(["-s", str(ROOT / "Snakefile"), "-c1", *words, *SETTINGS])


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_question_changes_no_result(finished, question):
    before = state(finished)
    assert any(path.suffix == ".parquet" for path in before)
    for forcing in ([], ["-F"]):
        words = [*forcing, question, *VALUES.get(question, "").split()]
        child = multiprocessing.get_context("fork").Process(target=ask, args=(finished, words))
        child.start()
        child.join()
        assert state(finished) == before
        # These need conda, or the Snakefile's own folder.
        if question not in ("--containerize", "--list-conda-envs", "--generate-unit-tests"):
            assert child.exitcode == 0, (finished / "answer.txt").read_text()


def test_the_command_prints_the_answer(finished):
    before = state(finished)
    assert "figure4.3.png" in mixeda(finished, "reproduce", "--", "-S", *SETTINGS).stdout
    assert "run_job" in mixeda(finished, "reproduce", "--", "-nF", *SETTINGS).stdout
    assert state(finished) == before
