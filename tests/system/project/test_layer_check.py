"""scripts/check-layers.py, on small source trees that each break one rule."""

import subprocess

import pytest

from support.emulator import ROOT

CLEAN_TREE = {
    "main.c": '#include "debug/gdb/stub.h"\n',
    "debug/gdb/stub.c": '#include "debug/gdb/stub.h"\n#include "util/log.h"\n#include <glib.h>\n',
    "hw/boards/teapot/teapot.c": '#include "hw/soc/kettle/kettle.h"\n/* It has an i.MX27. */\n',
    "hw/boards/teapot/spout.h": "",
    "hw/soc/kettle/kettle.c": "",
    "host/terminal.c": '#include "config.h"\n',
    "tcg/x86_64/encoder.c": "/* x86 */\n",
    "target-arm/cpu.c": '#include "target-arm/cpu-state.h"\n/* ARM926 */\n',
    "util/log.c": "",
    "include/debug/gdb/stub.h": "",
    "include/hw/soc/kettle/kettle.h": "",
    "include/target-arm/cpu-state.h": "",
    "include/util/log.h": "",
}


def check(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return subprocess.run([ROOT / "scripts/check-layers.py", root], capture_output=True, text=True)


def test_a_clean_tree_passes(tmp_path):
    result = check(tmp_path, CLEAN_TREE)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@pytest.mark.parametrize("name, text, complaint", [
    ("host/net/tap.c", '#include "debug/gdb/stub.h"', "not in its layer or a lower one"),
    ("util/lock.c", "#  include <debug/gdb/stub.h>", "not in its layer or a lower one"),
    ("util/lock.c", '#include "../debug/gdb/stub.c"', "not in its layer or a lower one"),
    ("include/util/lock.h", '#include "debug/gdb/stub.h"', "not in its layer or a lower one"),
    ("hw/soc/kettle/lid.c", '#include "../../boards/teapot/spout.h"', "only for hw/boards/"),
    ("debug/gdb/registers.c", '#include "target-arm/cpu-state.h"', "only for target-arm/"),
    ("machine/options.c", 'find("AITC");', "names 'AITC'"),
    ("debug/explore/page/events.js", "// the teapot's timer", "names 'teapot'"),
    ("state/replay/setup.c", "/* Kettle */", "names 'Kettle'"),
    ("machine/options.c", '"arm926"', "names a CPU model"),
    ("tcg/ir.c", "/* as on x86 */", "names a host"),
    ("extra.c", "", "is in no layer"),
    ("include/hw/chips/eeprom.h", "", "that the source does not have"),
])
def test_a_violation_is_named(tmp_path, name, text, complaint):
    result = check(tmp_path, {**CLEAN_TREE, name: text})
    [line] = result.stdout.splitlines()
    assert result.returncode == 1
    assert line.startswith(name) and complaint in line
