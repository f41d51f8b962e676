"""The board's pins, clocks and converters through Linux's drivers, scripted over QMP."""

import json
import struct

import pytest

from support.control import LinuxWithQmp
from support.guests import assert_no_oops
from support.linux_6_12 import also_on_linux_6_12
from support.waiting import wait_until

pytestmark = pytest.mark.board("apf27")

NOON = "2020-02-29T12:00:00"
NOON_SECONDS = 1582977600
ADC = "/sys/bus/spi/devices/spi0.0/iio:device*"
DAC = "/sys/bus/i2c/devices/0-0038/iio:device*"
EEPROM = "/sys/bus/i2c/devices/1-0050/eeprom"
# The kernel's own device trees have no node for the EEPROM, so add it by hand if it is missing.
FIND_EEPROM = f"[ -e {EEPROM} ] || echo 24c02 0x50 >/sys/bus/i2c/devices/i2c-1/new_device"
EV_KEY, BTN_EXTRA = 1, 276  # from Linux's input events

with_each_kernel_and_tree = also_on_linux_6_12(full_demo_trees=["imx27-apf27dev"])


@pytest.fixture
def baseboard(start_with_qmp, guest, tree):
    """Linux on the APF27 module, plugged into the APF27Dev baseboard."""
    return LinuxWithQmp(*start_with_qmp("-M", "apf27dev", *guest.arguments,
                                        *guest.tree_arguments(tree), "-rtc", f"base={NOON}"))


@pytest.fixture
def module(start_with_qmp, guest):
    """Linux on the APF27 module alone."""
    return LinuxWithQmp(*start_with_qmp(*guest.arguments, "-rtc", f"base={NOON}"))


@with_each_kernel_and_tree
def test_button_and_led(baseboard):
    baseboard.shell("exec 3</dev/input/event0")
    for level in (1, 0):
        baseboard.set("button", level)
        events = bytes.fromhex(baseboard.shell("dd bs=16 count=2 <&3 2>/dev/null | xxd -p"))
        assert struct.unpack_from("<8xHHi", events) == (EV_KEY, BTN_EXTRA, level)

    wait_until(lambda: baseboard.get("led") == 1)  # the heartbeat
    baseboard.shell("cd /sys/class/leds/*; echo none >trigger")
    for level in (1, 0, 1):
        baseboard.shell(f"echo {level} >brightness")
        assert baseboard.get("led") == level
    assert_no_oops(baseboard.machine)


@with_each_kernel_and_tree
def test_adc_and_dac(baseboard):
    baseboard.shell(f"cd {ADC}")
    millivolts = [0, 5, 625, 1000, 1250, 1875, 2497, 2500]
    for channel, value in enumerate(millivolts):
        baseboard.set(f"adc{channel}", value)
    # The driver reports the chip's raw word: the 10-bit result, followed by two more bits.
    assert baseboard.shell("cat in_voltage?_raw").split() == [
        str(4 * code) for code in (0, 2, 256, 410, 512, 768, 1023, 1023)]
    baseboard.set("temperature", 36500)
    assert baseboard.shell("cat in_temp_raw") == "292"

    baseboard.shell(f"cd {DAC}; echo 512 >out_voltage0_raw; echo 1023 >out_voltage1_raw")
    assert (baseboard.get("dac0"), baseboard.get("dac1")) == (0, 0)
    baseboard.shell("echo 0 | tee out_voltage?_powerdown")
    assert (baseboard.get("dac0"), baseboard.get("dac1")) == (1250, 2498)
    assert baseboard.shell("cat out_voltage?_raw").split() == ["512", "1023"]


@with_each_kernel_and_tree
def test_hwclock(baseboard):
    assert "ds1374" in baseboard.shell("cat /sys/class/rtc/rtc0/name")
    assert 0 <= int(baseboard.shell("date +%s")) - NOON_SECONDS < 600
    assert "Sat Feb 29 12:0" in baseboard.shell("hwclock -u -f /dev/rtc1")
    baseboard.shell("date -s '2031-07-04 08:00'; hwclock -u -w; hwclock -u -w -f /dev/rtc1")
    baseboard.reset_with("reboot -f")
    for command in ("date", "hwclock -u", "hwclock -u -f /dev/rtc1"):
        assert "Fri Jul  4 08:0" in baseboard.shell(command)


@with_each_kernel_and_tree
def test_eeprom_outlives_a_watchdog_reset(baseboard):
    text = "".join(f"{n}\n" for n in range(1, 81)).encode()
    baseboard.shell(f"{FIND_EEPROM}; seq 80 | dd of={EEPROM} bs=3 seek=1")
    assert baseboard.shell("cat /sys/class/watchdog/watchdog0/bootstatus") == "0"
    baseboard.reset_with("watchdog -T 2 -t 100 /dev/watchdog")
    assert baseboard.shell("cat /sys/class/watchdog/watchdog0/bootstatus") == "32"
    baseboard.shell(FIND_EEPROM)
    contents = bytes.fromhex(baseboard.shell(f"xxd -p {EEPROM}"))
    assert contents == (b"\xff" * 3 + text).ljust(256, b"\xff")


@also_on_linux_6_12(trees=[None])  # the kernel's own tree leaves no spare pin to GPIO
def test_pins(module):
    module.shell("cd /sys/class/gpio; echo 42 >export; echo 43 >export; echo both >gpio43/edge")
    for level in (1, 0):
        module.shell(f"echo {'high' if level else 'low'} >gpio42/direction")
        assert module.get("pb10") == level
        module.set("pb11", level)
        assert module.shell("cat gpio43/value") == str(level)
    assert module.shell("awk '/gpiolib/ { print $2 }' /proc/interrupts") == "2"
    assert_no_oops(module.machine)


@with_each_kernel_and_tree
def test_pwm_and_alarm(baseboard):
    baseboard.shell("cd /sys/class/pwm/pwmchip0; echo 0 >export; cd pwm0")
    baseboard.shell("echo 1000000 >period; echo 250000 >duty_cycle; echo 1 >enable")
    assert baseboard.get("pwm-period") == pytest.approx(1000000, abs=100)
    assert baseboard.get("pwm-high") == pytest.approx(250000, abs=100)
    baseboard.shell("echo 100000 >duty_cycle")
    wait_until(lambda: baseboard.get("pwm-high") == pytest.approx(100000, abs=100))

    baseboard.shell("cd /sys/bus/platform/devices/*.rtc/rtc/rtc*; echo +2 >wakealarm")
    wait_until(lambda: baseboard.shell("awk '/\\.rtc/ { print $2 }' /proc/interrupts") == "1")
    assert_no_oops(baseboard.machine)


def test_panel_commands(start_with_qmp, demo_guest):
    _, qmp = start_with_qmp("-M", "apf27dev", *demo_guest.arguments, "-S")
    assert qmp.monitor("panel_set adc2 1234") == qmp.monitor("panel_set PA3 1") == ""
    assert qmp.monitor("panel_get adc2") == "1234"
    assert "1234 mV" in qmp.monitor("info panel") and " pa3 " in qmp.monitor("info panel")
    assert {"name": "adc2", "value": 1234, "maximum": 2500, "input": True,
            "unit": "mV"} in qmp.execute("query-panel")

    for name, value, reason in [("adc2", 2501, "0 to 2500 mV"), ("adc2", -1, "0 to 2500 mV"),
                                ("adc2", 1 << 32, "0 to 2500 mV"), ("led", 1, "is an output"),
                                ("pg0", 1, "no signal 'pg0'")]:
        assert reason in qmp.monitor(f"panel_set {name} {value}")
        qmp.send(json.dumps({"execute": "panel-set", "arguments": {"name": name, "value": value}}))
        assert reason in qmp.reply()["error"]["desc"]
    assert "whole number" in qmp.monitor("panel_set adc2 1.5")
    assert qmp.monitor("panel_get adc2") == "1234"


def test_the_module_has_no_button(start_with_qmp, demo_guest):
    _, qmp = start_with_qmp(*demo_guest.arguments, "-S")
    assert "-M apf27dev" in qmp.monitor("panel_set button 1")
