"""What the benchmark runs. Each is sized to take QEMU a few seconds."""

from dataclasses import dataclass
from typing import Optional

from footprint import FUNCTIONS

# Debian packages of the programs below. scripts/install-packages.sh has the same for the host.
PACKAGES = ("bzip2", "coreutils", "dash", "lua5.4", "mawk", "perl-base", "python3-minimal",
            "sqlite3", "xz-utils", "zstd")


@dataclass(frozen=True)
class Setup:
    """Workloads with the same set-up share one boot."""
    kernel: str = "lean"
    icount: bool = False
    peripherals: bool = False


@dataclass(frozen=True)
class Workload:
    name: str
    group: str
    command: Optional[str]  # for dash, in the folder of scripts; None if bench.py has the steps
    setup: Setup = Setup()


COMPUTE = [Workload(name, "compute", command) for name, command in {
    "lua": "lua5.4 mixed.lua 30",
    "perl": "perl words.pl text 30000",
    "python": "python3 -S routes.py 100",
    "sqlite": "sqlite3 -bail -cmd '.parameter set @rows 60000' <orders.sql",
    "bzip2": "bzip2 -c text | md5sum",
    "xz": "head -c 3M text | xz -3 -T1 >$TMP/packed && xz -dc $TMP/packed | md5sum",
    "zstd": "zstd -q -7 --single-thread <text | zstd -dc | md5sum",
    "sha256": "sha256sum $(yes text | head -n 24) | uniq -c",
    "soft-float": "mawk -v steps=150000 -f orbits.awk",
    "thumb": "./thumb 1500",
    "loop": "./loop",
}.items()]

ICOUNT = [Workload(f"icount-{workload.name}", "icount", workload.command, Setup(icount=True))
          for workload in COMPUTE]

# Each command has a count for the lean kernel and one for the stock kernel, which is slower.
SYSTEM_COMMANDS = {
    "fork-exec": ("dash spawn.sh {}", 200, 120),
    "context-switch": ("./system ping-pong {}", 45000, 12000),
    "system-call": ("dd if=/dev/zero of=/dev/null bs=1 count={} status=noxfer", 1200000, 100000),
    "page-fault": ("./system page-faults {}", 300, 50),
    "working-set": ("./system updates {} 64", 25, 7),
}
SYSTEM = [Workload(name, "system", command.format(count))
          for name, (command, count, _) in SYSTEM_COMMANDS.items()]
SYSTEM_STOCK = [Workload(f"stock-{name}", "system-stock", command.format(count), Setup("stock"))
                for name, (command, _, count) in SYSTEM_COMMANDS.items()]

# Pairs that do the same amount of work, the second over ten times the code or the data.
SCALING = [Workload(name, "scaling", command) for name, command in {
    "code-1x": f"./footprint {FUNCTIONS // 10} 4000000",
    "code-10x": f"./footprint {FUNCTIONS} 4000000",
    "data-1x": "./system updates 25 16",
    "data-10x": "./system updates 25 160",
}.items()]

# Only the stock kernel drives the Ethernet and SD controllers of both our board and QEMU's.
THROUGHPUT = [Workload(name, "throughput", command, Setup("stock", peripherals=True))
              for name, command in {
    "receive-16-mib": "echo get 16 | busybox nc 10.0.2.2 $PORT | wc -c",
    "send-16-mib": "(echo put 16; head -c 16M /dev/zero) | busybox nc 10.0.2.2 $PORT",
    "sd-write-16-mib": "dd if=/dev/zero of=$CARD bs=1M count=16 oflag=direct status=noxfer",
    "sd-read-16-mib": "dd if=$CARD of=/dev/null bs=1M count=16 iflag=direct status=noxfer",
}.items()]

START_UP = Workload("start-up", "start-up", None)
REBOOTS = Workload("reboots", "peak-memory", None)
LOADVM = Workload("loadvm", "time-travel", None)
REPLAY = Workload("replay", "time-travel", None)
RECORDED = ("lua5.4 mixed.lua 30", "dash spawn.sh 200", "./system ping-pong 45000")

WORKLOADS = [*COMPUTE, *ICOUNT, *SYSTEM, *SYSTEM_STOCK, *SCALING, *THROUGHPUT, START_UP, REBOOTS,
             LOADVM, REPLAY]
