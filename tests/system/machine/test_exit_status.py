"""A bare-metal program's crash or endless run never ends with the exit status of a success."""

import subprocess

import pytest

from support.boards import BOARD, CONSOLE_UART
from support.debugging import assemble, assert_crashed, run_gdb
from support.emulator import COMMAND, TIMEOUT
from support.probe import refusal

TIMED_OUT = 124
# Skips idle time, so that the guest's waits take no time on the host.
FAST_TIME = ["-icount", "0,sleep=off"]

# Pieces of assembly. FORCED_IRQ makes an interrupt pending. WAKEABLE enables one, so that a branch
# to itself does not count as the end. IN_THUMB switches to Thumb state.
FORCED_IRQ = """ldr r1, =0x10040000; mov r2, #1; str r2, [r1, #0x14]; str r2, [r1, #0x54];"""
WAKEABLE = "ldr r1, =0x10040000; mov r2, #1; str r2, [r1, #0x14]; msr cpsr_c, #0x13;"
IN_THUMB = "adr r2, 9f + 1; bx r2; .thumb; 9:"

# Turns the MMU on with only the first megabyte of SDRAM mapped, so the vectors are unmapped.
MMU_ON = """ldr r0, =0xa0004000; ldr r1, =0xa0000c12; ldr r2, =0xa0006800; str r1, [r2]
            mcr p15, 0, r0, c2, c0, 0; mov r0, #1; mcr p15, 0, r0, c3, c0, 0
            mrc p15, 0, r0, c1, c0, 0; orr r0, r0, #1; mcr p15, 0, r0, c1, c0, 0;"""


def handler_for_all(code):
    """Assembly that installs `code` as the handler of the exceptions, through the boot ROM's table.
    """
    return f"""adr r0, 8f; ldr r1, =0xfffffef0; mov r2, r0; mov r3, r0; mov r4, r0; mov r5, r0
               stm r1, {{r0, r2-r5}}; b 7f; 8: {code}; 7:"""


FAULTS = {
    "data abort": ("mov r0, #0x40000000; culprit: ldr r0, [r0]",
                   r"Data Abort at PC 0x\w+ <culprit>, address 0x40000000"),
    "undefined": ("nop; culprit: udf", r"Undefined Instruction at PC 0x\w+ <culprit>"),
    "svc": ("nop; culprit: svc 5", r"SVC at PC 0x\w+ <culprit>"),
    "thumb svc": (f"{IN_THUMB} culprit: svc 5", r"SVC at PC 0x\w+ <culprit>"),
    "wild call": ("mov r0, #0x40000000; culprit: blx r0",
                  r"Prefetch Abort at PC 0x40000000.*last call was at 0x\w+ <culprit>"),
    "interrupt": (f"{FORCED_IRQ} msr cpsr_c, #0x13; culprit: b .", r"IRQ at PC 0x\w+ <culprit>"),
}
SETUPS = {"no handler": "", "empty handler": handler_for_all("b ."), "no vectors": MMU_ON}


@pytest.mark.board("apf27")
@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("fault", FAULTS)
def test_an_unhandled_exception_fails_and_is_named(start, tmp_path, setup, fault, backend):
    source, pattern = FAULTS[fault]
    if fault == "interrupt":  # the controller is out of reach once the MMU is on
        source = source.replace(FORCED_IRQ, FORCED_IRQ + SETUPS[setup])
    else:
        source = f"{SETUPS[setup]} {source}"
    assert_crashed(start("-kernel", assemble(tmp_path, source), *backend), pattern)


@pytest.mark.board("apf27")
@pytest.mark.parametrize("before", ["", IN_THUMB, WAKEABLE, "msr cpsr_c, #0xd0;",
                                    handler_for_all("movs pc, lr") + "svc 0;"])
def test_a_call_through_a_null_pointer(start, tmp_path, before):
    program = assemble(tmp_path, f"{before} movs r0, #0; culprit: blx r0")
    assert_crashed(start("-kernel", program), r"null pointer.*last call was at 0x\w+ <culprit>")


@pytest.mark.board("apf27")
def test_an_entry_point_that_returns(start, tmp_path):
    assert_crashed(start("-kernel", assemble(tmp_path, "bx lr")), "entry point has returned")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("halt", ["b .", "2: mcr p15, 0, r0, c7, c0, 4; b 2b"])
def test_a_fault_handler_that_gives_up(start, tmp_path, halt):
    program = assemble(tmp_path, handler_for_all(f"mov r0, lr; {halt}") + "culprit: udf")
    assert_crashed(start("-kernel", program), "Undefined Instruction .*<culprit>")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("source", [
    "b .", handler_for_all("movs pc, lr") + "svc 0; udf; b .",
    handler_for_all("mov r0, #1; b .") + "svc 0"])
def test_a_deliberate_halt_passes(start, tmp_path, source):
    machine = start("-kernel", assemble(tmp_path, source))
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("call", ["svc 0x123456", ".inst 0xe10f0070", f"{IN_THUMB} svc 0xab"])
def test_semihosting_that_nobody_serves(start, tmp_path, call):
    program = assemble(tmp_path, f"msr cpsr_c, #0xd0; {call}")
    assert_crashed(start("-kernel", program), "so add -semihosting")
    assert_crashed(start("-kernel", program, "-semihosting"), "userspace=on")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("setup", ["", MMU_ON])
def test_a_crash_is_replayed(start, tmp_path, setup):
    program, recording = assemble(tmp_path, f"{setup} nop; culprit: udf"), tmp_path / "crash.rr"
    assert_crashed(start("-kernel", program, "-record", recording), "<culprit>")
    assert_crashed(start("-kernel", program, "-replay", recording), "<culprit>")


@pytest.mark.board("apf27")
def test_a_crash_that_is_kept_open_still_fails(start_with_qmp, tmp_path):
    machine, qmp = start_with_qmp("-kernel", assemble(tmp_path, "udf"), "-no-shutdown")
    qmp.wait_for_shutdown()
    qmp.execute("quit")
    assert_crashed(machine, "Undefined")


@pytest.mark.board("apf27")
def test_a_debugger_can_revive_a_crashed_guest(start_with_gdb, gdb_socket, tmp_path):
    program = assemble(tmp_path, "udf; done: b .")
    machine = start_with_gdb("-kernel", program, "-S")
    run_gdb(program, gdb_socket, "break *0", "continue", "delete", "set $cpsr = 0xd3",
            "set $pc = &done")
    assert machine.wait() == 0


# ---- -action ----

def test_a_bad_set_action_changes_nothing(start_with_qmp, tmp_path):
    machine, qmp = start_with_qmp("-kernel", assemble(tmp_path, "b ."), "-S")
    qmp.send('{"execute": "set-action", "arguments": {"shutdown": "pause", "panic": "x"}}')
    assert "exit-failure" in qmp.reply()["error"]["desc"]
    qmp.execute("cont")
    assert machine.wait() == 0


@pytest.mark.parametrize("option, value, cause", [
    ("-action", "panic=exit", "exit-failure"), ("-action", "panik=none", "'panic'"),
    ("-action", "shutdown", "EVENT=ACTION"), ("-action", "watchdog=inject-nmi", "reset, shutdown"),
    ("-timeout", "soon", "seconds"), ("-timeout", "-1", "seconds"), ("-timeout", "nan", "seconds"),
    ("-timeout", "1m", "seconds")])
def test_refusals(option, value, cause):
    message = refusal(option, value)
    assert option in message and cause in message


# ---- -timeout ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments", [[], FAST_TIME, ["-no-shutdown"]])
def test_timeout_of_an_endless_loop(start, tmp_path, arguments):
    program = assemble(tmp_path, "endless: nop; b endless")
    machine = start("-kernel", program, "-timeout", "0.1", *arguments)
    assert machine.wait() == TIMED_OUT
    assert "timed out after 0.1 s; the guest was running at PC 0xa000800" in machine.stderr


@pytest.mark.board("apf27")
def test_timeout_names_the_place_of_a_stopped_guest(start, tmp_path):
    machine = start("-kernel", assemble(tmp_path, "b ."), "-timeout", "0.1", "-S")
    assert machine.wait() == TIMED_OUT
    assert "stopped at PC 0xa0008000 <_start> in svc mode" in machine.stderr


def test_timeout_while_waiting_for_a_peer(start, tmp_path):
    machine = start("-kernel", assemble(tmp_path, "b ."), "-timeout", "0.1", "-serial",
                    f"unix:{tmp_path}/socket,server=on")
    assert machine.wait() == TIMED_OUT


def test_timeout_while_nobody_reads_the_console(tmp_path):
    transmit = CONSOLE_UART + BOARD.constant("UART_TRANSMIT")
    program = assemble(tmp_path, f"ldr r0, ={transmit:#x}; 1: str r0, [r0]; b 1b")
    with subprocess.Popen([*COMMAND, "-kernel", program, "-timeout", "0.3"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.wait(TIMEOUT) == TIMED_OUT


@pytest.mark.parametrize("limit", ["0", "100000"])
def test_a_run_within_its_timeout(start, tmp_path, limit):
    machine = start("-kernel", assemble(tmp_path, "b ."), "-timeout", limit)
    assert (machine.wait(), machine.stderr) == (0, "")
