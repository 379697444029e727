"""Puts an installed `sleepreview` through its features, away from the checkout and your settings.

It serves a bundle and a pip installation alike, and needs only Python. Files stay in --out.
"""

import argparse
import csv
import json
import os
import random
import re
import shutil
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import cached_property
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

METHODS = ("rules", "published", "yasa", "combined")
# A step that cannot load a library often only warns, and the command still succeeds.
_TROUBLE = re.compile(r"Traceback|No module named|ImportError|could not (run|be loaded) \(|Errno 2")
_REPLY = "The mock server has answered."


class Failure(Exception):
    """Says what the program got wrong."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Failure(complaint)


class Trial:
    """The program, a folder to work in, and a night: the one given, or else the demo."""

    def __init__(self, program: Path, folder: Path, night: list[Path] | None) -> None:
        self.program, self.folder, self._night = program, folder, night

    def run(self, *arguments: str | Path, status: int = 0, program: Path | None = None) -> str:
        environment = {
            k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "OPENAI"))
        }
        done = subprocess.run(
            [program or self.program, *arguments],
            cwd=self.folder,
            env={**environment, "SLEEPREVIEW_HOME": str(self.folder / "home")},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode != status or _TROUBLE.search(done.stderr):
            raise Failure(f"{arguments[0]}: status {done.returncode}\n{done.stderr[-3000:]}")
        return done.stderr if status else done.stdout

    @cached_property
    def demo(self) -> list[Path]:
        self.run("demo", "--write", "demo", "--truth")
        return [self.folder / "demo" / name for name in ("demo.edf", "demo-truth.tsv")]

    @cached_property
    def night(self) -> list[Path]:
        """Copies, since opening a night puts a review beside it."""
        if self._night is None:
            return self.demo
        return [Path(shutil.copyfile(path, self.folder / path.name)) for path in self._night]

    def nights(self, name: str, files: list[Path], count: int) -> str:
        """A folder with this recording and scoring several times."""
        (self.folder / name).mkdir()
        recording, scoring = files
        for number in range(count):
            stem = self.folder / name / f"night{number}"
            shutil.copyfile(recording, f"{stem}{recording.suffix}")
            shutil.copyfile(scoring, f"{stem}-scoring{scoring.suffix}")
        return name

    def column(self, file: str, name: str) -> list[str]:
        with (self.folder / file).open(encoding="utf-8-sig", newline="") as stream:
            return [row[name] for row in csv.DictReader(stream)]

    def require_file(self, name: str, start: bytes) -> None:
        content = (self.folder / name).read_bytes()
        require(content.startswith(start) and len(content) > 10_000, f"{name} is nearly empty")


def commands(trial: Trial) -> None:
    listed = trial.run("--help") + trial.run("train", "--help")
    for name in ("score", "report", "cohort", "arousals", "cardio", "images"):
        require(f"\n  {name} " in listed, f"the command {name} is not listed")


def demo(trial: Trial) -> None:
    trial.run("demo", "--screenshot", "demo.png")
    trial.require_file("demo.png", b"\x89PNG")


def window(trial: Trial) -> None:
    """Through the program without a console."""
    recording, scoring = trial.night
    program = trial.program.with_stem("sleepreview-window")
    trial.run(recording, "--scoring", scoring, "--screenshot", "window.png", program=program)
    trial.require_file("window.png", b"\x89PNG")


def score(trial: Trial) -> None:
    for method in METHODS:
        trial.run("score", trial.night[0], "--method", method, "--out", method)
        stages = set(trial.column(f"{method}/hypnogram.csv", "stage"))
        require(stages >= {"W", "N2"}, f"{method} found only {stages}")


def arousals(trial: Trial) -> None:
    trial.run("detect", trial.night[0], "--arousals", "deep", "--kinds", "arousal", "--out", "deep")
    require(len(set(trial.column("deep/probabilities.csv", "arousal"))) > 10, "a constant output")


def wearable(trial: Trial) -> None:
    trial.run("wearable", "--recording", trial.demo[0], "--classes", "3", "--out", "wearable")
    require("NREM" in trial.column("wearable/hypnogram.csv", "stage"), "no sleep was found")


def report(trial: Trial) -> None:
    trial.run("report", trial.night[0], "--scoring", trial.night[1], "--out", "report.pdf")
    trial.require_file("report.pdf", b"%PDF")


def chat(trial: Trial) -> None:
    heard: list[bytes] = []

    class Mock(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            heard.append(self.rfile.read(int(self.headers["Content-Length"])))
            choice = {"index": 0, "delta": {"content": _REPLY}, "finish_reason": "stop"}
            self.send_response(200)
            self.send_header("Content-Type", "text/event-stream")
            self.end_headers()
            events = (json.dumps({"choices": [choice]}), "[DONE]")
            self.wfile.write("".join(f"data: {event}\n\n" for event in events).encode())

        def log_message(self, *_: object) -> None:
            """The requests are no part of the result."""

    with HTTPServer(("127.0.0.1", 0), Mock) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        llm = ("--llm-url", f"http://127.0.0.1:{server.server_port}/v1", "--llm-model", "mock")
        try:
            answer = trial.run("explain", trial.night[0], "--epoch", "100", "--ask", "why?", *llm)
        finally:
            server.shutdown()
    require(_REPLY in answer, f"the reply was not printed: {answer}")
    require(re.search(rb"def \w+\(", heard[0]), "the prompt holds no rule's source")


def cohort(trial: Trial) -> None:
    trial.run("cohort", trial.nights("nights", trial.night, 2), "--jobs", "2", "--out", "cohort")
    require(len(trial.column("cohort/nights.csv", "id")) == 2, "a night is missing")
    failures = trial.folder / "cohort" / "failures.csv"
    require(not (failures.exists() and trial.column("cohort/failures.csv", "id")), "a night failed")


def formats(trial: Trial) -> None:
    """MNE loads its readers by name, and a MATLAB file is first tried in a child process."""
    (trial.folder / "tiny.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=tiny.eeg\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=C3-M2,,0.01,uV\n"
    )
    (trial.folder / "tiny.eeg").write_bytes(random.Random(0).randbytes(2 * 100 * 60))
    require(json.loads(trial.run("info", "tiny.vhdr", "--json"))["duration_s"] == 60, "misread")
    header = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack("<H2s", 0x100, b"IM")
    (trial.folder / "empty.set").write_bytes(header)
    refusal = trial.run("info", "empty.set", status=2)
    require("cannot be read as EEGLAB" in refusal, f"the child process failed: {refusal}")


def training(trial: Trial) -> None:
    """A few steps only: PyTorch's optimisers load much that prediction does not."""
    nights, model = trial.nights("lab", trial.demo, 3), "own.safetensors"
    trial.run("train", "arousals", nights, "--to", "3600", "--steps", "2", "--out", model)
    trial.require_file(model, b"")


CHECKS: dict[str, Callable[[Trial], None]] = {
    check.__name__: check
    for check in (
        *(commands, formats, demo, score, window, arousals),
        *(wearable, report, chat, cohort, training),
    )
}


def passes(name: str, trial: Trial) -> bool:
    started_s, problem = time.monotonic(), ""
    try:
        CHECKS[name](trial)
    except (Failure, OSError, KeyError, ValueError) as error:
        problem = f"  {error}"
    verdict = "FAILED" if problem else "ok"
    print(f"{name:<10}{verdict:<7}{time.monotonic() - started_s:4.0f} s{problem}", flush=True)
    return not problem


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of sleepreview, or its name on the PATH")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    parser.add_argument("--night", type=Path, nargs=2, metavar=("RECORDING", "SCORING"))
    parser.add_argument("--only", nargs="+", choices=CHECKS, default=CHECKS)
    options = parser.parse_args(arguments)
    program = shutil.which(options.program)
    if program is None:
        parser.error(f"{options.program} is not a program")
    if options.out.exists():
        parser.error(f"{options.out} exists, and its files could pass for results")
    options.out.mkdir(parents=True)
    trial = Trial(Path(program).resolve(), options.out.resolve(), options.night)
    verdicts = [passes(name, trial) for name in options.only]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
