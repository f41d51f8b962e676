"""Turn samples into medians and ratios, as a table and as JSON."""

import json
from dataclasses import asdict, dataclass, field
from statistics import geometric_mean, median
from typing import Optional, Sequence

from runners import BASELINE, EMU_ARM, NATIVE, QEMU_BOARDS

# Occasionally QEMU runs a program several times slower than usual. A run that takes more than this
# many times its best on the same board is left out, as it would exaggerate our lead.
QEMU_OUTLIER = 1.5

AVERAGED_GROUPS = ("compute", "icount", "system", "system-stock")
COLUMNS = (EMU_ARM, *QEMU_BOARDS, NATIVE)


@dataclass
class Row:
    name: str
    group: str
    unit: str
    samples: dict[str, list[float]] = field(default_factory=dict)

    def add(self, runner: str, value: Optional[float]) -> None:
        if value is not None:
            self.samples.setdefault(runner, []).append(value)

    def median(self, runner: str) -> Optional[float]:
        values = self.samples.get(runner, [])
        if runner in QEMU_BOARDS:
            values = [value for value in values if value <= QEMU_OUTLIER * min(values)]
        return median(values) if values else None

    @property
    def lead(self) -> Optional[float]:
        """QEMU's figure on its better board, divided by ours."""
        qemu = min(filter(None, map(self.median, QEMU_BOARDS)), default=None)
        return ratio(qemu, self.median(EMU_ARM))

    @property
    def slowdown(self) -> Optional[float]:
        return ratio(self.median(EMU_ARM), self.median(NATIVE))

    @property
    def gain(self) -> Optional[float]:
        """The baseline's figure divided by ours."""
        return ratio(self.median(BASELINE), self.median(EMU_ARM))


def ratio(top: Optional[float], bottom: Optional[float]) -> Optional[float]:
    return top / bottom if top and bottom else None


def mean(values: Sequence[Optional[float]]) -> Optional[float]:
    return geometric_mean(filter(None, values)) if values and all(values) else None


def means(rows: Sequence[Row], group: str) -> dict[str, Optional[float]]:
    members = [row for row in rows if row.group == group]
    return {"qemu_over_emu_arm": mean([row.lead for row in members]),
            "emu_arm_over_native": mean([row.slowdown for row in members]),
            "baseline_over_emu_arm": mean([row.gain for row in members])}


def cell(value: Optional[float], unit: str) -> str:
    return "-" if value is None else f"{value:.{0 if unit in (' MiB', ' ms') else 2}f}{unit}"


def line(name: str, cells: Sequence[str]) -> str:
    return f"{name:24}" + "".join(f"{text:>13}" for text in cells)


def as_table(rows: Sequence[Row]) -> str:
    """The last two columns are shown only if there was a baseline."""
    table = [("", [*COLUMNS, "QEMU/ours", "ours/native", BASELINE, "base/ours"])]
    for group in dict.fromkeys(row.group for row in rows):
        table.append((group, []))
        for row in [row for row in rows if row.group == group]:
            figures = [cell(row.median(runner), f" {row.unit}") for runner in COLUMNS]
            table.append((f"  {row.name}",
                          [*figures, cell(row.lead, "x"), cell(row.slowdown, "x"),
                           cell(row.median(BASELINE), f" {row.unit}"), cell(row.gain, "x")]))
        if group in AVERAGED_GROUPS:
            lead, slowdown, gain = (cell(value, "x") for value in means(rows, group).values())
            table.append(("  geometric mean", [""] * len(COLUMNS) + [lead, slowdown, "", gain]))
    has_baseline = any(BASELINE in row.samples for row in rows)
    return "\n".join(line(name, cells if has_baseline else cells[:-2]).rstrip()
                     for name, cells in table)


def as_json(rows: Sequence[Row], setting: dict[str, object]) -> str:
    return json.dumps({
        "setting": setting,
        "rows": [{**asdict(row), "medians": {runner: row.median(runner) for runner in row.samples},
                  "qemu_over_emu_arm": row.lead, "emu_arm_over_native": row.slowdown,
                  "baseline_over_emu_arm": row.gain}
                 for row in rows],
        "geometric_means": {group: means(rows, group) for group in AVERAGED_GROUPS},
    }, indent=2) + "\n"
