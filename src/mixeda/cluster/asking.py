"""Runs a scheduler's commands, with a time limit and without the user's output filters."""

import os
import subprocess

TIME_LIMIT = 25  # seconds
# Variables with these prefixes change what the commands print, and could hide our jobs.
_FILTERS = ("SQUEUE_", "SACCT_", "SCANCEL_", "SINFO_", "LSB_BJOBS_FORMAT")
Reply = subprocess.CompletedProcess[str]


class NoAnswerError(Exception):
    """The scheduler gave no usable answer. The message has its own words, if there were any."""


def ask(command: list[str]) -> Reply:
    """Run a scheduler's command, and return the finished process whatever its exit code.

    Environment variables that would filter its output are left out. Raise `NoAnswerError` if it
    cannot start or exceeds the time limit.
    """
    environment = {name: text for name, text in os.environ.items() if not name.startswith(_FILTERS)}
    try:
        return subprocess.run(
            command,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIME_LIMIT,
            env=environment,
        )
    except subprocess.TimeoutExpired:
        raise NoAnswerError(f"{command[0]} did not finish in {TIME_LIMIT} seconds") from None
    except OSError as error:
        raise NoAnswerError(str(error)) from None


def message_of(reply: Reply) -> str:
    """Return a command's output on one line, or a sentence with its exit code if it has none."""
    text = " ".join(f"{reply.stderr} {reply.stdout}".split())
    return text or f"{reply.args[0]} printed nothing, and exited with the code {reply.returncode}"


def output_of(command: list[str]) -> str | None:
    """Return what a command prints, or None if it fails."""
    try:
        reply = ask(command)
    except NoAnswerError:
        return None
    return reply.stdout if reply.returncode == 0 else None


def waiting_for_an_answer(message: str) -> str:
    """Return the words that follow "waiting for" in the progress line while a scheduler is away."""
    return f"an answer from the scheduler ({message:.200})"
