"""Time the same programs in emu-arm, in QEMU and natively. Run it with `make bench ARGS=...`."""

import argparse
import fnmatch
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Optional, Sequence

from peripherals import transfer_server
from prepare import OUTPUT, build_initrd, guest_for
from report import Row, as_json, as_table
from runners import (BASELINE, EMU_ARM, NATIVE, QEMU_BOARDS, RUNNERS, START_UP_RAM_MIB, Runner,
                     Sample, time_command)
from time_travel import time_loads, time_reverse_steps, time_session
from workloads import LOADVM, REBOOTS, REPLAY, START_UP, WORKLOADS, Setup, Workload

END_OF_INPUT = "\x04"
REBOOT_COUNT = 30


class Benchmark:
    def __init__(self, workloads: Sequence[Workload], runs_per_boot: int) -> None:
        self.workloads = workloads
        self.runs_per_boot = runs_per_boot
        self.initrd = build_initrd()
        self.guests = {setup: guest_for(setup.kernel)
                       for setup in dict.fromkeys(workload.setup for workload in workloads)}
        self.times = {workload: Row(workload.name, workload.group, "s") for workload in workloads}
        self.memory_at_prompt = Row("at the prompt", "peak-memory", "MiB")
        self.memory_after_reboots = Row(f"after {REBOOT_COUNT} reboots", "peak-memory", "MiB")
        self.memory_at_work = Row("after the workloads", "peak-memory", "MiB")
        self.travel = {name: Row(name, "time-travel", unit) for name, unit in {
            "loadvm": "ms", "icount boot": "s", "recorded boot": "s", "icount work": "s",
            "recorded work": "s", "recorded / icount work": "x",
            "reverse step": "ms", "slowest reverse step": "ms"}.items()}
        self.outputs: dict[Workload, tuple[str, str]] = {}  # the first runner's name and output

    @property
    def rows(self) -> list[Row]:
        rows = [*self.times.values(), *self.travel.values(), self.memory_at_prompt,
                self.memory_after_reboots, self.memory_at_work]
        return [row for row in rows if row.samples]

    def run_round(self, runners: Sequence[Runner]) -> None:
        for setup in self.guests:
            self.run_commands(setup, [runner for runner in runners if runner.can_run(setup)])
        if START_UP in self.workloads:
            for runner in [runner for runner in runners if runner.name != NATIVE]:
                self.start_up(runner)
        for runner in runners:
            if LOADVM in self.workloads and runner.name != NATIVE:
                for seconds in time_loads(runner, self.guests[LOADVM.setup]):
                    self.travel["loadvm"].add(runner.name, 1000 * seconds)
            if REBOOTS in self.workloads and runner.is_emu_arm:
                self.reboot_often(runner)
            if REPLAY in self.workloads and runner.is_emu_arm:
                self.record_and_replay(runner)

    def run_commands(self, setup: Setup, runners: Sequence[Runner]) -> None:
        """Boot all runners, then run each workload on one at a time while the others are idle."""
        commands = {workload: workload.command for workload in self.workloads
                    if workload.setup == setup and workload.command}
        if not commands:
            return
        with ExitStack() as stack:
            port = stack.enter_context(transfer_server())
            servers = [(runner, stack.enter_context(
                runner.start_server(self.guests[setup], self.initrd, setup, port)))
                for runner in runners]
            for _, server in servers:
                server.expect("<ready")
            for workload, command in commands.items():
                for runner, server in servers * self.runs_per_boot:
                    self.record(workload, runner, time_command(server, command))
            for runner, server in servers:
                if setup == Setup():
                    self.memory_at_work.add(runner.name, runner.peak_memory_mib(server))
                runner.finish(server, END_OF_INPUT)

    def start_up(self, runner: Runner) -> None:
        guest = self.guests[START_UP.setup]
        started = time.perf_counter()
        with runner.boot(guest, guest.initrd, START_UP_RAM_MIB) as machine:
            machine.expect_prompt()
            self.record(START_UP, runner, Sample(time.perf_counter() - started, ""))
            self.memory_at_prompt.add(runner.name, runner.peak_memory_mib(machine))
            runner.finish(machine, "poweroff -f\n")

    def reboot_often(self, runner: Runner) -> None:
        guest = self.guests[REBOOTS.setup]
        with runner.boot(guest, guest.initrd, START_UP_RAM_MIB) as machine:
            for _ in range(REBOOT_COUNT):
                machine.expect_prompt()
                machine.send("reboot -f\n")
                machine.expect("Booting Linux")
            machine.expect_prompt()
            self.memory_after_reboots.add(runner.name, runner.peak_memory_mib(machine))
            runner.finish(machine, "poweroff -f\n")

    def record_and_replay(self, runner: Runner) -> None:
        plain, recording = (time_session(runner, self.guests[REPLAY.setup], self.initrd, records)
                            for records in (False, True))
        steps = time_reverse_steps(runner)
        for name, value in {"icount boot": plain[0], "recorded boot": recording[0],
                            "icount work": plain[1], "recorded work": recording[1],
                            "recorded / icount work": recording[1] / plain[1],
                            "reverse step": 1000 * median(steps),
                            "slowest reverse step": 1000 * max(steps)}.items():
            self.travel[name].add(runner.name, value)

    def record(self, workload: Workload, runner: Runner, sample: Sample) -> None:
        print(f"  {workload.name:22}{runner.name:13}{sample.seconds:7.3f} s", file=sys.stderr)
        first, expected = self.outputs.setdefault(workload, (runner.name, sample.output))
        assert sample.output == expected, (
            f"{workload.name}: the outputs differ\n--- {first} ---\n{expected}"
            f"--- {runner.name} ---\n{sample.output}")
        self.times[workload].add(runner.name, sample.seconds)


def matching_workloads(pattern: str) -> list[Workload]:
    found = [workload for workload in WORKLOADS
             if workload.group == pattern or fnmatch.fnmatch(workload.name, pattern)]
    if not found:
        raise argparse.ArgumentTypeError(f"no workload or group is called '{pattern}'; see --help")
    return found


def runner_names(text: str) -> list[str]:
    names = text.replace("qemu", ",".join(QEMU_BOARDS)).split(",")
    if not set(names) <= set(RUNNERS):
        raise argparse.ArgumentTypeError(f"'{text}': the runners are qemu, {', '.join(RUNNERS)}")
    return list(dict.fromkeys(names))


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a count of 1 or more")
    return int(text)


def program(text: str) -> Path:
    if not (os.path.isfile(text) and os.access(text, os.X_OK)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a program; name another build's emu-arm")
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    groups = {group: [workload.name for workload in WORKLOADS if workload.group == group]
              for group in dict.fromkeys(workload.group for workload in WORKLOADS)}
    parser = argparse.ArgumentParser(
        prog="make bench ARGS=", description=__doc__,
        epilog=" ".join(f"Group {group}: {', '.join(names)}." for group, names in groups.items()))
    parser.add_argument("workloads", nargs="*", type=matching_workloads, metavar="NAME",
                        help="a workload, a group or a pattern such as 'code-*' (default: all)")
    parser.add_argument("-r", "--runners", type=runner_names, default=RUNNERS, metavar="LIST",
                        help=f"some of {','.join(RUNNERS)}; qemu means both boards")
    parser.add_argument("--baseline", type=program, metavar="PROGRAM",
                        help="also run this other build of emu-arm, and compare with it")
    parser.add_argument("-n", "--repeat", type=positive, default=3, metavar="COUNT",
                        help="rounds, each with a fresh boot of every machine (default: 3)")
    parser.add_argument("--per-boot", type=positive, default=1, metavar="COUNT",
                        help="runs of each workload in a round; more drown the boot in a profile")
    parser.add_argument("--flags", type=shlex.split, default=[],
                        help="more options for emu-arm, as in --flags='-accel tcg,tb-size=8'")
    parser.add_argument("--qemu-flags", type=shlex.split, default=[], metavar="FLAGS",
                        help="more options for QEMU")
    parser.add_argument("--wrap", type=shlex.split, default=[], metavar="COMMAND",
                        help="run emu-arm under this, as in --wrap='perf record -o perf.data'")
    parser.add_argument("--json", type=Path, default=OUTPUT / "results.json", metavar="FILE",
                        help="where the JSON goes (default: %(default)s)")
    return parser.parse_intermixed_args()


def host_cpu() -> Optional[str]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return model[1] if model else None


def describe_setting(options: argparse.Namespace) -> dict[str, object]:
    qemu = subprocess.check_output(["qemu-system-arm", "--version"], text=True).splitlines()[0]
    return {"host": host_cpu(), "qemu": qemu, "repeat": options.repeat,
            "per_boot": options.per_boot, "flags": options.flags, "qemu_flags": options.qemu_flags,
            "wrap": options.wrap, "baseline": options.baseline and str(options.baseline)}


def main() -> None:
    options = parse_arguments()
    chosen = [workload for found in options.workloads or [WORKLOADS] for workload in found]
    runners = [Runner(name, options.flags, options.wrap) if name == EMU_ARM
               else Runner(name, options.qemu_flags) for name in options.runners]
    if options.baseline:
        runners.append(Runner(BASELINE, options.flags, options.wrap, options.baseline))
    benchmark = Benchmark([workload for workload in WORKLOADS if workload in chosen],
                          options.per_boot)
    for index in range(options.repeat):
        print(f"Round {index + 1} of {options.repeat}", file=sys.stderr)
        first = index % len(runners)
        benchmark.run_round(runners[first:] + runners[:first])
    print(as_table(benchmark.rows))
    options.json.write_text(as_json(benchmark.rows, describe_setting(options)))
    print(f"The same as JSON: {options.json}")


if __name__ == "__main__":
    try:
        main()
    except (AssertionError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench: {error}")
