import io
import json
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import CancelledError
from pathlib import Path

import numpy as np
import pytest

import advlab
from advlab.cli import main
from advlab.cli.table import rounded_down
from advlab.core.resources import DATA

COMMAND = [sys.executable, "-c", "import sys, advlab.cli; sys.exit(advlab.cli.main())"]
PAIRS = "w;size;kind\n3;0,0;a\n1;1,0;b\n2;10,0;a\n2;14,0;b\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds pairs.csv, and returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    Path("pairs.csv").write_text(PAIRS)

    def command(line):
        try:
            status = main(line.split(" ") if line else [])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


def risks(result):
    status, out, err = result
    assert status == 0, err
    return pytest.approx([row["risk"] for row in json.loads(out)], abs=1e-6)


def test_without_a_command_the_app_opens(run, monkeypatch):
    calls = []
    monkeypatch.setattr("advlab.launcher.launch", lambda *arguments: calls.append(arguments) or 3)
    assert run("")[0] == run("--host localhost --port 9000 --headless")[0] == 3
    assert calls == [("127.0.0.1", None, False), ("localhost", 9000, True)]


def test_the_table_rounds_outwards_and_says_what_is_truncated(run):
    status, out, err = run("bound gaussians --eps 2 1.5 --order 2")
    assert (status, err.splitlines()[0]) == (0, "gaussians: 180 points, 2 features, 6 classes")
    assert out.splitlines() == [
        "       eps  risk at least        at most  status",
        "         2       0.491666       0.491667  exact, truncated at order 2",
        "       1.5       0.405555       0.405556  exact, truncated at order 2",
    ]


def test_json(run):
    (row,) = json.loads(run("bound iris --eps 0.3 --norm linf --json")[1])
    exact = {"gap": pytest.approx(0, abs=1e-7), "converged": True, "status": "exact"}
    asked = {"eps": 0.3, "norm": "linf", "order": None, "method": "lp"}
    new_data = {"population_bound": pytest.approx(0.0805, abs=1e-4), "confidence": 0.95}
    assert row == {"risk": pytest.approx(0.14)} | asked | exact | new_data


def test_a_sample_gets_a_bound_for_new_data(run):
    data = advlab.datasets.load("iris")
    bounds = [advlab.population_bound(advlab.solve(data.X, data.y, eps), 0.99) for eps in (1, 0.5)]
    rows = json.loads(run("bound iris --eps 1 0.5 --confidence 0.99 --json")[1])
    assert [row["population_bound"] for row in rows] == pytest.approx(bounds)
    assert run("bound iris --eps 1 0.5 --confidence 0.99")[2].splitlines()[1:] == [
        f"note: On new data the risk is at least {rounded_down(bounds[0])} at eps 1, "
        f"{rounded_down(bounds[1])} at eps 0.5, each with 99% confidence, "
        "if the points are independent draws."
    ]


def test_figures_and_fitted_budgets_get_no_bound_for_new_data(run):
    for line in "bound triangle --eps 0.6", "bound pairs.csv":
        assert {row["population_bound"] for row in json.loads(run(f"{line} --json")[1])} == {None}
        assert "On new data" not in run(line)[2]
    assert "no sample" in run("bound triangle --eps 0.6 --confidence 0.9")[2]
    assert "choose the budgets beforehand" in run("bound pairs.csv")[2]


def test_the_cross_entropy_is_printed_saved_and_verified(run):
    status, out, err = run("bound iris --loss cross-entropy --eps 0.5 0 --save iris-{eps}.npz")
    heading, first, second = (line.split() for line in out.splitlines())
    assert status == 0 and "first classes meet" in err and "new data" not in err
    assert heading[:4] == ["eps", "loss", "at", "least"] and second == ["0", "0.000000", "0.000000", "exact"]
    assert [float(cell) for cell in first[:3]] == pytest.approx([0.5, 0.312079, 0.312079], abs=2e-6)
    status, out, _ = run("verify iris-0.5.npz")
    assert status == 0 and f"the cross-entropy is at least {first[1]}" in out


def test_the_cross_entropy_takes_the_order_the_weights_and_a_time_limit(run):
    line = "bound gaussians --loss cross-entropy --eps 1.5 --order 2 --json"
    (row,), (stopped,) = json.loads(run(line)[1]), json.loads(run(f"{line} --time-limit 0")[1])
    assert row["loss"] == pytest.approx(0.625643, abs=1e-6) and "risk" not in row
    assert (row["status"], row["order"]) == ("converged, truncated at order 2", 2)
    assert stopped["loss"] < row["loss"] < stopped["loss"] + stopped["gap"] and not stopped["converged"]
    (row,) = json.loads(run("bound pairs.csv --weights w --loss cross-entropy --eps 0.5 --json")[1])
    assert row["loss"] == pytest.approx(-3 / 8 * np.log(3 / 4) - 1 / 8 * np.log(1 / 4), abs=1e-6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--eps 1 --loss cross-entropy --method sinkhorn", "--method belongs to the 0-1 loss"),
        ("--eps 1 --loss cross-entropy --confidence 0.9", "--confidence belongs to the 0-1 loss"),
        ("--eps 1 --confidence 95", "above 0 and below 1"),
        ("--confidence 0.9", "--confidence needs --eps"),
    ],
)
def test_a_flag_that_could_do_nothing_is_refused(run, flags, message):
    status, out, err = run(f"bound iris {flags}")
    assert (status, out) == (2, "") and message in err


def test_subset(run):
    assert risks(run("bound mnist --classes 3 7 --per-class 100 --eps 4 --json")) == [0.095]


def test_sinkhorn_brackets_the_exact_value(run):
    (row,) = json.loads(run("bound gaussians --eps 1.5 --order 3 --method sinkhorn --eta 0.1 --json")[1])
    assert row["risk"] < 0.4055 < row["risk"] + row["gap"] and row["status"].startswith("bracket")


def test_a_time_limit_gives_a_bracket(run):
    (row,) = json.loads(run("bound gaussians --eps 2.5 --time-limit 0 --json")[1])
    assert row["risk"] <= 0.64444445 <= row["risk"] + row["gap"] + 1e-7
    assert row["status"] == "bracket, not finished"


def test_glass_with_its_row_numbers_gives_the_reference_values(run):
    lines = (DATA / "glass.csv").read_text().splitlines()[1:]
    Path("glass.data").write_text("".join(f"{number},{line}\n" for number, line in enumerate(lines, 1)))
    result = run("bound glass.data --eps 0.2 0.4 0.6 --json")
    assert risks(result) == [0.16588785, 0.31775701, 0.37383178]
    assert 'note: Left out as a row number or ID: "column 1".' in result[2]


def test_columns_and_scaling(run, monkeypatch):
    assert risks(run("bound pairs.csv --features size --eps 0.5 2 --json")) == [0.25, 0.5]
    assert risks(run("bound pairs.csv --label 3 --weights w --eps 0.5 2 --json")) == [0.125, 0.375]
    scaled = run("bound pairs.csv --features 2 --scaling 0-1 --eps 0.03 0.04 --json")
    assert risks(scaled) == [0, 0.25] and "eps is a share of each feature's range" in scaled[2]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PAIRS.encode("utf-16"))))
    assert risks(run("bound - --features size --eps 0.5 --json")) == [0.25]


def test_saved_solutions_verify(run):
    assert run("bound iris --eps 0.25 0.5 --save iris-{eps}.npz")[0] == 0
    status, out, _ = run("verify iris-0.5.npz")
    assert status == 0 and "at least 0.186666" in out and "at most 0.186667" in out
    assert advlab.load("iris-0.25.npz").risk == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bound", "required: SOURCE"),
        ("bound iris --eps -1", "a budget is a distance of at least 0"),
        ("bound iris --eps -8/255", "a budget is a distance of at least 0"),
        ("bound iris --eps 1/0", "'1/0' divides by zero"),
        ("bound iris --save one.npz", "needs {eps}"),
        ("bound iris --eps nan", "'nan' is not a number"),
        ("bound iris --eps 1 --order 0", "not a whole number of at least 1"),
        ("bound iris --eps 1 --norm l1", "invalid choice"),
        ("bound iris --eps 1 --classes rose", "iris has no class 'rose'"),
        ("bound iris --eps 1 --label 1", "--label applies to files"),
        ("bound iris --eps 1 2 --save one.npz", "needs {eps}"),
        ("bound iris --eps 1 --save missing/one.npz", "no such folder"),
        ("bound irises --eps 1", "neither a file nor a built-in data set (gaussians, iris"),
        ("bound . --eps 1", ".: "),
        ("bound pairs.csv --eps 1 --label \x1b[2J\nx", r'no column "\x1b[2J\nx"'),
        (
            "bound holes.csv --eps 1",
            'row 3, column "size" is empty; use --drop-bad-rows (keeps 3 of 4 rows)',
        ),
        ("bound cases.csv --eps 1", "use --similar-labels merge or"),
        ("verify missing.npz", "missing.npz: No such file"),
        ("fetch imagenet", "invalid choice"),
        ("--port 70000", "from 1 to 65535"),
    ],
)
def test_bad_input_gives_one_line(run, line, message):
    Path("holes.csv").write_text(PAIRS.replace("1,0;b", ";b"))
    Path("cases.csv").write_text(PAIRS.replace("1,0;b", "1,0;B"))
    status, out, err = run(line)
    assert status != 0 and out == ""
    assert len(err.splitlines()) == 1 and message in err


def test_progress_shows_only_on_a_terminal(run, monkeypatch):
    assert "\r" not in run("bound iris --eps 0.5 1")[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = run("bound iris --eps 0.5 1")
    assert "\r1 of 2 solved" in err and "\r" not in out


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_finished_rows():
    advlab.solve([[0.0], [1.0]], [0, 1], 1)  # so that the command finds the kernels compiled
    hard = ["bound", "mnist", "--eps", "0", "5", "5.1", "5.2", "5.3"]
    with subprocess.Popen(
        [*COMMAND, *hard],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            rows = [process.stdout.readline(), process.stdout.readline()]
            process.send_signal(signal.SIGINT)
            err = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert rows[1].split() == ["0", "0.000000", "0.000000", "exact"]
    (message,) = err.splitlines()[1:]
    assert (process.returncode, message.split(";")[0]) == (130, "advlab: interrupted after 1 of 5 budgets")


def test_ctrl_c_keeps_the_json_valid_and_gives_the_open_bracket(run, monkeypatch):
    def interrupted(X, y, budgets, *, on_result, callback, **options):
        on_result(1, advlab.solve(X, y, budgets[1]))
        callback(advlab.Step(3, 2.0, 0.25, 0.5))
        raise KeyboardInterrupt

    monkeypatch.setattr("advlab.adversarial.losses.sweep", interrupted)
    status, out, err = run("bound iris --eps 1 0.25 2 --json")
    assert "the next lies between 0.250000 and 0.500000" in err
    assert status == 130 and [row["eps"] for row in json.loads(out)] == [0.25]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as running:
        yield running


def test_a_dask_scheduler(run, cluster):
    result = run(f"bound iris --eps 1 0.25 0.5 --json --scheduler {cluster.scheduler_address}")
    assert cluster.scheduler.n_tasks > 0
    assert risks(result) == [1 / 3, 0.06, 0.18666667]
    out = run(
        f"bound iris --eps 1.5 0.5 --loss cross-entropy --json --scheduler {cluster.scheduler_address}"
    )[1]
    assert [row["loss"] for row in json.loads(out)] == pytest.approx([0.636514, 0.312079], abs=1e-6)


@pytest.mark.parametrize(
    ("trouble", "message"), [("scheduler", "was lost"), ("worker", "died"), ("import", "same version")]
)
def test_a_failing_cluster_gives_one_line_and_keeps_the_rows(run, cluster, monkeypatch, trouble, message):
    from distributed import KilledWorker

    def failing(X, y, budgets, *, on_result, **options):
        on_result(0, advlab.solve(X, y, budgets[0]))
        killed = KilledWorker("task", next(iter(cluster.scheduler.workers.values())), 3)
        raise {"scheduler": CancelledError(), "worker": killed, "import": ImportError("advlab")}[trouble]

    monkeypatch.setattr("advlab.adversarial.losses.sweep", failing)
    status, out, err = run(f"bound iris --eps 0.25 1 --json --scheduler {cluster.scheduler_address}")
    assert status == 1 and [row["eps"] for row in json.loads(out)] == [0.25]
    assert len(err.splitlines()) == 2 and message in err


def test_the_command_needs_neither_streamlit_nor_a_unicode_terminal(tmp_path):
    (tmp_path / "pets.csv").write_text("номер_id,v,класс\n1,0.5,кот\n2,1.5,пёс\n", encoding="utf-8")
    check = "import sys, advlab.cli; advlab.cli.main(); assert 'streamlit' not in sys.modules"
    command = [sys.executable, "-c", check, "bound", str(tmp_path / "pets.csv"), "--eps", "1"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and b"0.500000" in done.stdout, done.stderr


def test_the_docs_name_every_flag(run):
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    helps = "".join(run(f"{command}--help")[1] for command in ("", "bound ", "fetch ", "verify "))
    flags = set(re.findall(r"(?<=\s)--[a-z]+(?:-[a-z]+)*", helps)) - {"--help", "--version"}
    assert len(flags) > 25 and [flag for flag in flags if f"`{flag}" not in page] == []


@pytest.mark.skipif(sys.platform != "linux", reason="free memory is known only on Linux")
def test_very_many_conflicts_under_a_memory_cap_get_a_result(tmp_path):
    advlab.solve([[0.0], [1.0]], [0, 1], 1)  # so that the command finds the kernels compiled
    np.savez(tmp_path / "dense.npz", X=np.random.default_rng(0).random((7000, 3)), y=np.arange(7000) % 10)
    capped = (
        "import resource, sys, psutil, advlab, advlab.cli\n"
        "advlab.solve([[0.0], [1.0]], [0, 1], 1), advlab.datasets.read\n"
        "cap = psutil.Process().memory_info().vms + 400_000_000\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap))\n"
        "sys.exit(advlab.cli.main())"
    )
    command = [sys.executable, "-c", capped, "bound", str(tmp_path / "dense.npz"), "--eps", "0", "0.6"]
    command += ["--time-limit", "4"]
    # Each further thread would reserve address space of its own.
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"MALLOC_ARENA_MAX": "1"})
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[2].split()[0] == "0.6"
    assert done.stdout.splitlines()[1].split() == ["0", "0.000000", "0.000000", "exact"]
