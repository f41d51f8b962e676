"""Tests the HTML page that -explore writes, in headless Chromium."""

import random
import re
import subprocess

import pytest
from selenium.webdriver import ActionChains, Keys

from support.browser import start_chromium
from support.debugging import assemble
from support.explore_page import MAX_SIZE, Page, number
from support.guests import CROSS
from support.profiling import EXPECTED, FAULTS, TICKS, address_of, build_profiled, run_to_end
from support.waiting import wait_until

# profiled.S and the snippets use the i.MX27's timer and boot ROM.
pytestmark = pytest.mark.board("apf27")


@pytest.fixture(scope="module")
def browser():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def show(browser):
    yield lambda *place: Page(browser, *place)
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    program = build_profiled(tmp_path_factory.mktemp("explore"))
    run_to_end("-kernel", program, "-icount", "0", "-explore", program.with_suffix(".html"),
               "-d", "in_asm,op,op_opt,out_asm", "-D", program.with_suffix(".log"), "-dfilter",
               f"{address_of(program, 'faults'):#x}+4")
    return program


@pytest.fixture
def page(show, program):
    return show(program.with_suffix(".html"))


def test_the_hottest_come_first(page):
    functions, blocks = page.counts("#functions"), page.counts("#blocks")
    assert number(re.match(r"[\d,]+", *page.texts("#totals"))[0]) == sum(dict(functions).values())
    assert {name: count for name, count in functions if name != "wait_for_ticks"} == EXPECTED
    for rows in (functions, blocks):
        assert rows == sorted(rows, key=lambda row: -row[1])
    assert page.texts("main h2") == [blocks[0][0]]


def test_search(page, program):
    page.search("THUMB_")
    assert page.texts("#functions .name") == ["thumb_loop", "thumb_leaf"]
    assert sum(count for _, count in page.counts("#blocks")) == 803 + 400
    page.find("#functions .row:last-child").click()
    page.expect_block("thumb_leaf")
    assert page.counts("#blocks") == [("thumb_leaf", 400)]

    address = f"{address_of(program, 'on_data_abort') + 4:#x}"
    page.search(f"{address}\n")
    page.expect_block("on_data_abort")
    assert page.texts("#functions .name") == ["on_data_abort"]
    assert page.texts(".pinned .address") == [address]

    page.search("mov r1, #0x1e")
    assert page.texts(".row") == []
    page.find("#search-code").click()
    wait_until(lambda: page.texts("#blocks .row"))
    page.find("#blocks .row").click()
    wait_until(lambda: page.texts(".found") == ["mov r1, #0x1e"])
    assert page.texts("main h2")[0].startswith("rewrites")


@pytest.mark.host_code
def test_the_four_views_are_those_of_the_log(page, program):
    page.open_block("faults")
    guest, ir, optimised, host = re.match(
        r"-+\nIN: faults\n(.*?)\nOP:\n(.*?)\nOP after.*?:\n(.*?)\nOUT: (.*?)\n\n",
        program.with_suffix(".log").read_text(), re.DOTALL).groups()

    def shown(view, expression="c.textContent"):
        return page.each(f"td.{view}",
                         f"[...e.querySelectorAll('.text')].map((c) => {expression})")

    assert list(zip(page.texts(".address"), shown("guest"))) == [
        (words[0][:-1], [" ".join(words[2:])]) for words in map(str.split, guest.splitlines())]
    for view, text in [("ir", ir), ("optimised", optimised)]:
        assert shown(view) == [[line.strip() for line in group.splitlines()[1:]]
                               for group in text.split(" ----")[1:]]
    assert [names for names in shown("host", "c.firstElementChild.textContent") if names] == [
        re.findall(r"^0x\w+:  (?:\w\w )+ *(\w+)", group, re.MULTILINE)
        for group in host.split("-- guest")[1:]]
    assert "cpu.budget" in page.texts(".counting")[0]


@pytest.mark.host_code("x86_64")
def test_x86_64_code_names_the_tlb_and_its_slow_path(page):
    page.open_block("faults")
    assert re.search(r"read_tlb\(.*jne stub", "".join(page.texts("td.host")))


@pytest.mark.host_code("x86_64")  # the patterns name x86 instructions
def test_one_instruction_is_lit_in_every_view(page):
    page.open_block("thumb_leaf")
    lit = """[...e.querySelectorAll('.text')].filter((line) =>
        getComputedStyle(line.closest('tr')).backgroundColor != 'rgba(0, 0, 0, 0)')
        .map((line) => line.textContent).join(';')"""
    for place, wanted, others in [("tr:first-child td.host", "add", "bx|jump|ret"),
                                  ("tr:last-child td.ir", "bx|jump|ret", "adds|= add")]:
        ActionChains(page.driver, 0).move_to_element(page.find(f"{place} .text")).perform()
        lines = [text for text in page.each("td", lit) if text]
        assert len(lines) == 4
        assert all(re.search(wanted, text) and not re.search(others, text) for text in lines)


def test_links_follow_the_chain(page):
    page.open_block("thumb_leaf")
    assert page.links("from") == [["199", "call", "thumb_loop+0x4"], ["1", "call", "thumb_loop"]]
    assert page.links("to") == [["200", "return", "thumb_loop+0x8"]]
    page.find("#links-to a").click()
    page.expect_block("thumb_loop+0x8")
    assert page.texts(".count") == ["200", "200", "1"]
    assert [link[:2] for link in page.links("to")] == [["199", "jump"], ["1", "return"]]
    page.find("tr:nth-child(2) .exit a").click()
    page.expect_block("thumb_loop+0x4")
    page.driver.back()
    page.expect_block("thumb_loop+0x8")
    page.open_block("0x00000004")
    assert [link[:2] for link in page.links("from")] == [[str(FAULTS), "exception"]]


def test_the_timeline(page, program):
    lanes = page.lanes()
    assert re.fullmatch(r"\d\d\.\d%", lanes.pop("User mode"))
    assert lanes == {"IRQ 26 gpt1": str(TICKS), "SVC": str(FAULTS + 1), **dict.fromkeys(
        ["Undefined Instruction", "Prefetch Abort", "Data Abort"], str(FAULTS))}
    ticks = page.marks("IRQ 26 gpt1")
    gaps = [b - a for a, b in zip(ticks, ticks[1:])]
    assert len(ticks) == TICKS and max(gaps) - min(gaps) <= 2
    page.pointer("IRQ 26 gpt1", ticks[0]).perform()
    insns, seconds = re.fullmatch(r"IRQ 26 gpt1 \(timer\) at sum.*\nafter (.*) instructions\n"
                                  r"guest time (.*) s", page.find("#tooltip").text).groups()
    assert number(insns) // 1000 == round(float(seconds) * 1e6)  # 1 ns each

    while len(marks := page.marks("Data Abort")) < FAULTS:
        page.pointer("Data Abort", marks[0] - 30).click_and_hold().move_by_offset(
            60 + marks[-1] - marks[0], 0).release().perform()
    assert len(page.marks("IRQ 26 gpt1")) <= 1
    page.pointer("SVC", page.marks("SVC")[1]).perform()
    assert re.fullmatch(r"SVC \(system call\) at faults\+0x1c\n.*\nr7 = 6",
                        page.find("#tooltip").text)
    page.pointer("Data Abort", marks[2]).click().perform()
    assert "address 0x40000000" in page.find("#tooltip").text
    wait_until(lambda: page.texts(".pinned .address") == [
        f"{address_of(program, 'faults') + 16:#x}"])
    page.find("#zoom-out").click()
    assert page.marks("IRQ 26 gpt1") == ticks


def test_each_lane_says_what_it_is(page):
    labels = page.texts("#lanes .lane > :first-child")
    assert {"IRQ 26 gpt1 timer", "SVC system call", "Data Abort memory fault"} <= set(labels)


def test_the_timeline_by_keyboard(page):
    page.tab_to("#lanes .lane")
    page.press(Keys.DOWN)
    moments = []
    for key in [Keys.RIGHT, Keys.RIGHT, Keys.LEFT]:
        page.press(key)
        moments.append(number(re.match(r"IRQ 26.*\nafter (\S+)", page.find("#tooltip").text)[1]))
    assert moments[2] == moments[0] < moments[1]
    page.press("+")
    assert 0 < len(page.marks("IRQ 26 gpt1")) < TICKS
    page.press("0", Keys.ENTER)
    assert len(page.marks("IRQ 26 gpt1")) == TICKS
    wait_until(lambda: page.texts(".pinned"))
    assert page.texts("main h2")[0].startswith("sum+")


def test_an_abort_opens_the_code_that_was_there_at_the_time(show, tmp_path):
    """Each iteration rewrites the instruction after an abort, so three blocks share an address."""
    program = assemble(tmp_path, """ldr r0, =0xfffffefc; adr r1, 4f; str r1, [r0]; mov r4, #3
        1: strb r4, 3f; mov r5, #0x100; 2: subs r5, #1; bne 2b
        mov r0, #0x40000000; ldr r2, [r0]; 3: mov r1, #0; subs r4, #1; bne 1b
        mov r5, #0x100; 2: subs r5, #1; bne 2b; b .
        4: mov r0, #0xa1000000; subs pc, lr, #8""")
    run_to_end("-kernel", program, "-explore", tmp_path / "page.html")
    opened = show(tmp_path / "page.html").click_every_mark("Data Abort")
    assert [(event["count"], event["next"]) for event in opened] == [
        ("1", f"mov r1, #{lap}") for lap in (3, 2, 1)]
    for event in opened:
        assert show(tmp_path / "page.html", event["hash"]).texts(".pinned + tr .guest .text") == [
            event["next"]]


def test_old_events_say_why_they_cannot_be_clicked(show, tmp_path):
    program = assemble(tmp_path, """ldr r0, =0xfffffef4; adr r1, 2f; str r1, [r0]; ldr r4, =40000
        1: svc 0; subs r4, #1; bne 1b; b .; 2: movs pc, lr""")
    run_to_end("-kernel", program, "-explore", tmp_path / "page.html")
    page = show(tmp_path / "page.html")
    assert re.search("Pale bars cannot be clicked.*latest 16,384", page.find("#timeline").text)
    opacity = page.opacity("SVC")
    assert 0 < opacity[10] < opacity[-10] == 255
    page.pointer("SVC", -300).click().perform()
    assert re.search("cannot be clicked.*latest 16,384", page.find("#tooltip").text)
    page.pointer("SVC", 300).click().perform()
    wait_until(lambda: page.texts(".pinned .guest b") == ["svc"])


def test_links_hold_addresses(show, program):
    leaf = address_of(program, "thumb_leaf") & ~1
    page = show(program.with_suffix(".html"))
    page.open_block("thumb_leaf")
    assert page.driver.current_url.endswith(f"#block={leaf:#x}")
    page = show(program.with_suffix(".html"), f"#block={leaf:#X}&at={leaf + 2:#x}")
    assert page.texts("main h2, .pinned .guest b") == ["thumb_leaf", "bx"]


def test_a_link_to_no_block_says_so(show, program):
    leaf = address_of(program, "thumb_leaf") & ~1
    page = show(program.with_suffix(".html"), "#block=0x12345678")
    assert page.texts("main h2, main table, .chosen") == ["No such block"]
    for fragment, title, cause in [
            ("block=3", "No such block", "has no address"),
            ("<b>", "No such block", "has no address"),
            (f"block={leaf:#x}&nth=2", "No such block", f"only 1 block at {leaf:#x}"),
            (f"block={leaf:#x}&at=0x10", "thumb_leaf", "0x10, which is not in this block"),
            (f"block={leaf + 2:#x}", "No such block", f"starts at {leaf + 2:#x}")]:
        page.driver.execute_script("location.hash = arguments[0]", fragment)
        wait_until(lambda: cause in "".join(page.texts("#problem")))
        assert page.texts("main h2") == [title]
    page.find("#holders a").click()
    page.expect_block("thumb_leaf")
    assert page.texts(".pinned .guest b") == ["bx"]


@pytest.mark.host_code
def test_long_rows_unfold(page):
    def hidden_lines():
        return page.each("tbody tr", "[...e.querySelectorAll('.text')].filter("
                                     "(line) => !line.checkVisibility()).length")

    page.open_block("_start")
    folded = [row for row, count in enumerate(hidden_lines()) if count]
    assert len(folded) >= 2
    page.find(".unfold").click()
    assert [row for row, count in enumerate(hidden_lines()) if count] == folded[1:]
    page.press(Keys.ENTER)
    assert hidden_lines()[folded[0]]
    page.find("#unfold-all").click()
    assert not any(hidden_lines())


def test_hostile_names_stay_text(show, tmp_path):
    names = ["</script><script>document.title='owned'</script>", "<img/src=x/onerror=alert(1)>",
             "\"'\\u0041\\&amp;${1}`", "<!--<script>", "__proto__"]
    program = assemble(tmp_path, """ldr r0, =0xfffffef4; adr r1, 1f; str r1, [r0]; b 2f
        1: movs pc, lr; 2: .rept 4; svc 0; bl .+4; .endr; b .""")
    program = program.rename(tmp_path / "<b>\"\n\udcff&lt;.elf")
    subprocess.run([f"{CROSS}strip", program], check=True)
    (tmp_path / "map").write_text("".join(
        f"{0xa0008014 + 8 * i:08x} T {name}\n" for i, name in enumerate(names)))
    run_to_end("-kernel", program, "-symbols", tmp_path / "map", "-explore", tmp_path / "page.html")
    page = show(tmp_path / "page.html")
    assert page.texts("#guest") == [f"{tmp_path}/<b>\" \ufffd&lt;.elf"]
    for i, name in enumerate(names[1:], 1):
        page.search(name)
        assert page.texts("#functions .name") == [name]
        page.search(f"{0xa0008010 + 8 * i:#x}\n")
        page.expect_block(f"{names[i - 1]}+0x4")
        assert page.texts("td.guest .text")[0].endswith(f" <{name}>")
        assert page.links("to") == [["1", "runs on", name]]
    page.pointer("SVC", page.marks("SVC")[0]).perform()
    assert page.find("#tooltip").text.startswith(f"SVC (system call) at {names[0]}\n")
    assert page.texts("img, h1 b, nav script, main script") == []
    assert page.driver.title.startswith(str(tmp_path))


@pytest.mark.host_code
def test_the_optimised_ir_lacks_what_was_removed(show, tmp_path):
    program = assemble(tmp_path, "add r0, r1, r2; tst r0, #4; add r0, r1, #1; cmp r1, r2; b .")
    run_to_end("-kernel", program, "-explore", tmp_path / "page.html")
    page = show(tmp_path / "page.html")
    assert all(page.texts("td.ir"))
    assert [bool(text) for text in page.texts("td.optimised")] == [False, False, True, True, True]


def test_the_interpreter_has_two_views(show, program, tmp_path):
    run_to_end("-kernel", program, "-accel", "tcg,backend=interp", "-explore", tmp_path / "p.html")
    page = show(tmp_path / "p.html")
    page.open_block("thumb_loop")
    assert [text.split()[0] for text in page.texts("th")] == ["Thumb", "IR"]
    assert page.texts("td.guest b") == ["push", "movs", "bl"]


def test_from_the_monitor_before_anything_has_run(show, start_with_qmp, program, tmp_path):
    _, qmp = start_with_qmp("-kernel", program, "-S")
    assert qmp.monitor("explore on") == qmp.monitor(f"explore {tmp_path}/page.html") == ""
    assert show(tmp_path / "page.html").texts("main h2, main p") == ["No code has run."]


@pytest.mark.full
def test_a_guest_that_never_stops_making_code(show, tmp_path):
    """300,000 different blocks, and as many exceptions, under names that do not compress."""
    program = assemble(tmp_path, """ldr r0, =0xfffffef4; adr r1, back; str r1, [r0]
        mov sp, #0xa3000000; ldr r4, =300000; ldr r5, =0xa0100000; ldr r6, =made
        1: mov r7, r5; ldm r6, {r0-r3}; .rept 15; stmia r7!, {r0, r1, r0, r1}; .endr
        orr r2, r4; stm r7, {r2, r3}; bx r5
        back: add r5, #0x1000; cmp r5, #0xa2000000; ldreq r5, =0xa0100000
        subs r4, #1; bne 1b; b .
        .ltorg; made: ldm sp, {r8-r10}; adcs r8, r9, r10, lsl r11; svc 0; nop""")
    subprocess.run([f"{CROSS}strip", program], check=True)
    noise = random.Random(1)
    (tmp_path / "map").write_text("".join(
        f"{0xa0000000 + page * 0x1000 + offset:08x} T {noise.randbytes(250).hex()}\n"
        for page in range(0x100, 0x2000) for offset in range(0, 0x100, 0x40)))
    run_to_end("-kernel", program, "-symbols", tmp_path / "map", "-explore", tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < MAX_SIZE
    page = show(tmp_path / "page.html")
    assert page.lanes() == {"SVC": "300,000"} and page.marks("SVC")[0] < -400
    assert re.search(r" of 30\d,\d\d\d blocks", *page.texts("#totals"))
    page.search("a")
    assert page.texts("#functions .partial") and page.find("#legend").is_displayed()
