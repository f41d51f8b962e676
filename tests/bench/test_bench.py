"""The benchmark's arithmetic, and one short run of it."""

import json

import pytest

from support.building import make
from support.emulator import BUILD
from report import Row, as_table


def row_of(samples):
    return Row("name", "compute", "s", samples)


def test_qemu_counts_with_its_faster_board():
    row = row_of({"emu-arm": [1, 9, 2], "versatilepb": [8, 8, 8], "imx25-pdk": [5, 6, 7],
                  "native": [0.5]})
    assert (row.lead, row.slowdown) == (3, 4)


def test_slow_qemu_runs_do_not_flatter():
    assert row_of({"emu-arm": [1, 1, 1], "versatilepb": [15, 3, 16]}).lead == 3


def test_table_has_the_geometric_mean():
    rows = [row_of({"emu-arm": [1], "versatilepb": [qemu]}) for qemu in (2, 8)]
    assert as_table(rows).splitlines()[-1].split() == ["geometric", "mean", "4.00x", "-"]


def test_table_compares_with_a_baseline():
    rows = [row_of({"emu-arm": [2], "baseline": [old]}) for old in (1, 16)]
    *_, second, average = as_table(rows).splitlines()
    assert second.split()[-3:] == ["16.00", "s", "8.00x"]
    assert average.split()[-1] == "2.00x"


@pytest.mark.full
def test_make_bench(tmp_path):
    results = tmp_path / "results.json"
    make("bench", f"BUILD={BUILD}", f"ARGS=-n 1 --json {results} lua stock-fork-exec start-up")
    rows = {row["name"]: row for row in json.loads(results.read_text())["rows"]}
    assert set(rows["lua"]["medians"]) == {"emu-arm", "versatilepb", "imx25-pdk", "native"}
    assert len(rows) == 5
    assert all(row["qemu_over_emu_arm"] for row in rows.values())
