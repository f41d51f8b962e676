"""Run each libFuzzer target, starting from a few valid inputs (seeds). `make fuzz` builds them.

Each target keeps its corpus, and any input that crashes it, in runs/NAME in the build folder.
"""

import gzip
import json
import lzma
import os
import re
import subprocess

import pytest

from support import images, recordings, snapshots
from support.emulator import BUILD, ROOT
from support.probe import build_probe
from support.units import MIB

pytestmark = pytest.mark.fuzz

SECONDS = int(os.environ.get("EMU_ARM_FUZZ_SECONDS", 60))
TARGETS = sorted(path.stem.removeprefix("fuzz-") for path in ROOT.glob("tests/fuzz/fuzz-*.c"))

MONITOR_LINES = [
    "help info", "x/4xw $pc+(4*2)", "xp/8i 0xa0008000", "p/d -1<<3|5%2", "x/3cb 0x1000a000",
    "info status", "info registers", "info mtree", "info tlb", "info irq", "info jit",
    "info clocks", "info device uart1", "info block", "info network", "info panel",
    "log in_asm,int", "panel_set button 1", "set_link fec off", "eject -f sd0", 'change sd0 "a b"',
    "screendump a.png",
    "cont\rstop\rsystem_reset", "inf\t st\t\x1b[D\x1b[A\x1b[3~\x01\x0b\x17\x7f",
]


def gdb_seeds(_):
    return ["qSupported:xmlRegisters=arm\nqXfer:features:read:target.xml:0,fff\n?\ng\nD",
            "?\nma0008000,40\nMa0009000,2:abcd\nXa0009000,4:}#$*\nm1000a000,8\nQqemu.PhyMemMode:1",
            "p19\nP19=d1000000\np28\nPf=008000a0\nG" + "13000000" * 17,
            "Z0,a0008004,4\nZ2,a0009000,4\nvCont;c\nz0,a0008004,4\nvCont;S05:1;c\nsa0008000\nc",
            "QStartNoAckMode\nqRcmd," + b"info status".hex(), "+$g#67-\x03$c#63\x03"]


def qmp_seeds(_):
    requests = [{"execute": name, "id": [1, {"a": -2.5e3}, "\u00e9", None]} for name in
                ("query-status", "query-version", "query-commands", "cont", "stop", "system_reset")]
    requests += [{"execute": "human-monitor-command", "arguments": {"command-line": line}}
                 for line in MONITOR_LINES[:4]]
    requests += [{"execute": "panel-set", "arguments": {"name": "adc0", "value": 1200}},
                 {"execute": "screendump", "arguments": {"filename": "a", "format": "png"}}]
    return [json.dumps(request) for request in requests] + ["{'execute':'query-panel'}"]


def option_seeds(_):
    return [f"-kernel k {line}".replace(" ", "\n") for line in [
        "-M type=apf27dev -m size=64M -cpu arm926 -accel tcg,tb-size=4,backend=interp -nographic",
        "-icount shift=2,sleep=on,align=on -rtc base=2001-02-03T04:05:06,clock=vm -S -s",
        "-d in_asm,int -D log -dfilter 0x10+4,0x40-8,1..0x99 -append a -initrd i -dtb t",
        "-serial mon:telnet:127.0.0.1:4444,server=on,wait=off -serial file:a,,b -monitor pty",
        "-chardev socket,id=a,path=p,server,nowait,mux=on -mon chardev=a,mode=control -qmp unix:q",
        "-semihosting-config enable=on,target=native,arg=a,dir=d -gdb tcp:[::1]:1 -display none",
        "-drive if=sd,format=raw,file=f,readonly=on -mtdblock n -snapshot -nand-image n,kernel=k",
        "-nic user,hostfwd=tcp:127.0.0.1:2222-:22,restrict=on,tftp=d,mac=52:54:00:12:34:56",
    ]]


def image_seeds(folder):
    code = b"\xfe\xff\xff\xea"
    elf = build_probe(folder / "probe.elf", 0xA0008000,
                      "-Wl,-N,--no-warn-rwx-segments").read_bytes()
    tree = images.tree('chosen { bootargs = "console=ttymxc1,9600"; }; memory { };')
    zimage = images.zimage(code)
    archive = images.cpio()
    return [code, elf, tree, zimage, zimage + tree, gzip.compress(zimage), images.uimage(zimage),
            images.uimage(gzip.compress(code), compression="gzip"), archive, gzip.compress(archive),
            lzma.compress(archive), images.zstd(archive), images.uimage(archive, kind="ramdisk"),
            "a0008000 T start\n         U missing\na0008010 t next\t[module]\n"]


def snapshot_seeds(_):
    """A whole snapshot is too long, so each seed has only a few devices, the RAM or a drive."""
    root = snapshots.read(ROOT / "tests/compatibility/snapshot-v1.snap")
    root["machine"]["ram_size"] = root["ram"]["sdram0"]["size"] = snapshots.numbers(8 * MIB)
    blank = {name: {"size": packed["size"], "blank": packed["blank"]}
             for name, packed in root["storage"].items()}
    least = {**root, "devices": {}, "ram": {}, "storage": blank}
    del least["boot"]
    groups = ["aitc ccm gpt1", "ccm pwm", "ccm lcdc", "rtc watchdog uart1", "dma sd-card sdhc2",
              "nand nfc", "fec", "gpio spi1 max1027", "i2c1 ds1374 max5821", "i2c2 eeprom iim"]
    seeds = [{**least, "devices": {name: root["devices"][name] for name in group.split()}}
             for group in groups]
    seeds += [{**seeds[0], "ram": root["ram"]}, {**least, "boot": root["boot"]},
              {**seeds[4], "storage": {**blank, "sd": root["storage"]["sd"]}}]
    return [*map(snapshots.encode, seeds), snapshots.with_header(snapshots.encode(least))]


def replay_seeds(_):
    """The stored recording, its bare entries, and a shortened version of those.

    The last has no checks, and delivers all its input right at the start, so that even a brief
    replay reaches it.
    """
    entries = recordings.read_entries(recordings.STORED)
    whole = b"".join(bytes(entry) for entry in entries)
    start = [entry.type for entry in entries].index(recordings.POWER_ON) + 2
    head = [entry for entry in entries[:start] if entry.name != "device"]
    inputs = [recordings.Entry(entry.type, entry.name, entry.data, 3000, 6000)
              for entry in entries[start:]
              if entry.type >= recordings.SERIAL or entry.name == "entropy"]
    newer = recordings.read_entries(recordings.STORED_WITH_BOOT_RECORD)
    return [recordings.STORED.read_bytes(), whole, b"".join(bytes(entry) for entry in newer),
            b"".join(bytes(entry) for entry in head + inputs)]


SEEDS = {"gdb": gdb_seeds, "monitor": lambda _: MONITOR_LINES, "qmp": qmp_seeds,
         "options": option_seeds, "images": image_seeds, "snapshot": snapshot_seeds,
         "replay": replay_seeds}


@pytest.mark.parametrize("target", TARGETS)
def test_target(target, tmp_path):
    folder = BUILD / "runs" / target
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS.get(target, lambda _: [])(tmp_path)):
        (corpus / f"seed-{number}").write_bytes(seed.encode() if isinstance(seed, str) else seed)
    result = subprocess.run(
        [BUILD / f"tests/fuzz/fuzz-{target}", corpus, f"-max_total_time={SECONDS}", "-timeout=30",
         "-max_len=20000", "-close_fd_mask=1", "-detect_leaks=0"],  # leaks are found at exit
        cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
        env={**os.environ, "G_SLICE": "always-malloc", "G_DEBUG": "fatal-criticals"})
    assert result.returncode == 0, f"see {folder}\n{result.stderr[-6000:]}"
    runs = int(re.search(r"Done (\d+) runs", result.stderr)[1])
    print(f"{target}: {runs} inputs")
    assert runs > 100
