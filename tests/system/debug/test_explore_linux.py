"""The page of -explore for a whole Linux boot, in headless Chromium."""

import re
from types import SimpleNamespace

import pytest
from selenium.webdriver import Keys

from support.browser import start_chromium
from support.control import Qmp, server
from support.emulator import emu_arm
from support.explore_page import HALF_SCREEN, LAPTOP, MAX_SIZE, PHONE, Page, number
from support.profiling import address_of, counts_by_address, counts_by_function
from support.waiting import wait_until


@pytest.fixture(scope="module")
def run(demo_guest, tmp_path_factory):
    """Boot Linux once, with both -explore and -profile, for all tests of this file."""
    folder, vmlinux = tmp_path_factory.mktemp("boot"), demo_guest.folder / "vmlinux"
    path, profile = folder / "page.html", folder / "callgrind.out"
    filtered = address_of(vmlinux, "rest_init")
    with emu_arm("-kernel", demo_guest.folder / "Image", "-initrd", demo_guest.initrd,
                 "-symbols", vmlinux, "-icount", "2", "-explore", path, "-profile", profile,
                 "-dfilter", f"{filtered:#x}+0x80", "-qmp", server(folder / "qmp")) as machine:
        qmp = Qmp(folder / "qmp")
        machine.expect_prompt()
        qmp.execute("stop")
        clocks = qmp.monitor("info clocks")
        qmp.execute("quit")
        assert (machine.wait(), machine.stderr) == (0, "")
    return SimpleNamespace(path=path, profile=profile, clocks=clocks, filtered=filtered,
                           vmlinux=vmlinux)


@pytest.fixture(scope="module")
def browser():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def show(browser, run):
    yield lambda fragment="", size=LAPTOP: Page(browser, run.path, fragment, size)
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def loaded_page(browser, run):
    """Loading takes a while, so tests that need no fresh page share one, in a tab of its own."""
    first = browser.current_window_handle
    browser.switch_to.new_window()
    return Page(browser, run.path), browser.current_window_handle, first


@pytest.fixture
def page(browser, loaded_page):
    page, own_tab, other_tab = loaded_page
    browser.switch_to.window(own_tab)
    page.resize(LAPTOP)
    yield page
    assert browser.get_log("browser") == []
    browser.switch_to.window(other_tab)


def choose_function(page, name):
    page.search(name)
    page.click_to_open(f"#functions .row[title^='{name}:']")


@pytest.mark.board("apf27")
def test_the_counts_agree(page, run):
    counts = counts_by_function(run.profile)
    assert counts["memset"] > counts["start_kernel"] > 100
    assert counts_by_address(run.profile)[run.filtered] == 1
    assert any(name.startswith("user code 0x") for name in counts)

    assert run.path.stat().st_size < MAX_SIZE
    page.search(" ")
    assert dict(page.counts("#functions")).items() <= counts.items()
    lanes = page.lanes()
    assert {"IRQ 26 gpt1", "IRQ 20 uart1", "SVC", "User mode"} <= set(lanes)
    # -icount counts an instruction that aborts, but the profile does not.
    aborts = number(lanes["Data Abort"]) + number(lanes["Prefetch Abort"])
    assert re.search(rf"\b{sum(counts.values()) + aborts}\b", run.clocks), run.clocks


@pytest.mark.host_code
def test_every_function_has_a_translation(page):
    for name in ["start_kernel", "kernel_init", "__schedule"]:
        choose_function(page, name)
        assert len(page.texts("th")) == 4 and page.texts("main h2")[0].startswith(name)
        assert not page.find("#unlisted").is_displayed()
    assert page.driver.execute_async_script("""readRun().then((run) => arguments[0](
        run.functions.filter((item) => !item.isFull).map((item) => item.name)))""") == []


@pytest.mark.host_code
def test_blocks_without_a_translation_are_marked(page):
    def marks():
        return page.each("#blocks .name", "getComputedStyle(e, '::after').content.includes('†')")

    choose_function(page, "start_kernel")
    assert set(marks()) == {True, False} and "†" in page.find("#legend").text
    for is_marked in (True, False):
        page.click_to_open(f"#blocks .row:nth-child({marks().index(is_marked) + 1})")
        assert len(page.texts("th")) == (1 if is_marked else 4)
        assert page.find("#unlisted").is_displayed() == is_marked
    choose_function(page, "rest_init")  # -dfilter names its first 0x80 bytes
    early = page.each("#blocks .name", r"/^rest_init(\+0x[0-7]?.)?$/.test(e.textContent)")
    assert sum(early) > 3 and not any(mark for mark, is_early in zip(marks(), early) if is_early)


@pytest.mark.board("apf27")
@pytest.mark.parametrize("lane", ["IRQ 26 gpt1", "Prefetch Abort"])
def test_an_event_marks_an_instruction_that_ran(page, lane):
    page.resize((4000, 900))
    page.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
    opened = page.click_every_mark(lane)
    assert len(opened) >= 5
    assert [event for event in opened if event["count"] in (None, "0")] == []
    assert opened[-1]["views"] > 1


def test_an_exact_name_comes_first(page):
    for query, name in [("schedule", "schedule"), ("KMEM_cache_create", "kmem_cache_create"),
                        ("string", "string")]:
        page.search(query)
        assert len(page.texts("#functions .row")) > 1
        assert page.texts("#functions .name")[0] == name
        assert re.fullmatch(rf"{name}(\+0x\w+)?", page.texts("#blocks .name")[0])
    page.search("start_kernel")  # a block of another function runs on into it
    assert page.texts("#blocks .name:not(.partial)")[0] == page.texts("#blocks .name")[0]
    assert page.texts("#blocks .name")[0].startswith("start_kernel")
    page.search("memset\n")
    wait_until(lambda: page.texts("main h2")[0].startswith("memset"))
    assert page.texts("main h2") == ["memset"]


@pytest.fixture
def search_listings(page):
    """search_listings(text) returns the names of the blocks whose code contains that text."""
    def search(text):
        page.search(text)
        page.find("#search-code").click()
        wait_until(lambda: "listings" in page.texts("#blocks .hint")[0])
        return page.texts("#blocks .name")
    return search


@pytest.mark.host_code
def test_the_listings_are_searched_as_they_are_shown(page, search_listings):
    block = "__schedule"
    page.open_block(block)
    line = [text for text in page.texts("td.optimised .text")
            if re.match(r"t\d\d+ = load\S* t\d", text)][-1]
    assert block in search_listings(line)
    page.click_to_open(f"#blocks .row[title^='{block}:']")
    assert line in page.texts(".found") and page.in_view(".found")[0]


@pytest.mark.host_code("x86_64")
def test_the_stored_form_of_x86_64_code_is_not_searched(search_listings):
    """The page stores each host instruction with its length in front, but does not show that."""
    assert search_listings("2movl") == []


def test_instructions_show_at_1280x720(show):
    """On a screen of that size, the browser leaves the page about 580 pixels."""
    page = show()
    for name in ["__schedule", "kmem_cache_alloc"]:  # each starts with a long push
        page.resize(LAPTOP)
        page.open_block(name)
        assert sum(page.in_view("tbody tr")) >= 2
        page.resize((1280, 580))
        assert sum(page.in_view("tbody tr")) >= 1


@pytest.mark.parametrize("size", [HALF_SCREEN, PHONE], ids=["700", "phone"])
def test_a_block_comes_into_view_in_a_narrow_window(show, size):
    def assert_in_view(selector):
        assert page.in_view(selector)[0]
        assert page.each("html, main", "e.scrollWidth <= e.clientWidth") == [True, True]

    page = show(size=size)
    choose_function(page, "__schedule")
    assert_in_view("main h2")
    assert_in_view("td.guest")
    page.click_to_open("tbody .exit a")
    assert_in_view("main h2")
    page.search(page.texts(".address")[-1])
    page.click_to_open("#blocks .row")
    assert_in_view(".pinned .guest")
    page = show("#" + page.driver.current_url.split("#")[1], size)
    assert_in_view(".pinned .guest")
    page.find("#to-lists").click()
    assert_in_view("#search")


@pytest.mark.parametrize("size", [LAPTOP, HALF_SCREEN], ids=["wide", "narrow"])
def test_back_and_forward_find_the_page_as_it_was(page, size):
    def state():
        return [page.find("#search").get_property("value"), page.texts("main h2, nav h2, .chosen"),
                page.each("html, .list, main", "e.scrollTop"), page.texts(":focus")]

    def leave_by(link):
        page.each(link, "e.focus({preventScroll: true})")
        states.append(state())
        page.each("main h2", "e.dataset.old = 1")
        page.press(Keys.ENTER)
        wait_until(lambda: page.texts("main h2:not([data-old])"))

    states = []
    page.resize(size)
    page.search("alloc")
    page.click_to_open("#functions .row:nth-child(30)")
    leave_by("#functions .row[title^='kmem_cache_alloc:']")
    page.each("html, main", "e.scrollTop += 60")
    leave_by("tbody .exit a")
    window, functions, _, block = states[1][2]
    assert functions and (window or block)
    page.search("sched")
    states.append(state())
    for move, index in [("back", 1), ("back", 0), ("forward", 1), ("forward", 2)]:
        getattr(page.driver, move)()
        wait_until(lambda: page.texts("main h2") == states[index][1][-1:])
        assert state() == states[index]


@pytest.mark.host_code
def test_grey_lines_pass_under_the_headings(page):
    page.resize((1280, 500))
    page.search("alloc")
    for row in range(1, 200):  # until a block has a grey row that can be scrolled to the top
        page.click_to_open(f"#blocks a:nth-of-type({row})")
        if page.texts(".unreached:nth-last-child(n + 8)"):
            break
    for selector in [".counting", ".unreached .guest > div"]:
        assert page.driver.execute_script("""
            const [heading, line] = ["th", arguments[0]].map((s) => document.querySelector(s));
            document.querySelector("main").scrollTop += line.getBoundingClientRect().top -
                document.querySelector("main").getBoundingClientRect().top - 4;
            const {x, y} = line.getBoundingClientRect();
            return document.elementsFromPoint(x + 20, y + 4).filter(
                (e) => e == line || e.tagName == "TH").map((e) => e.tagName)""",
                                          selector) == ["TH", "DIV"]


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["wide", "phone"])
def test_no_name_is_cut_off(page, run, size):
    page.resize(size)
    choose_function(page, max(re.findall(r"^fn=(?:\(\d+\) )?(\S+)$", run.profile.read_text(), re.M),
                              key=len))
    page.each("details", "e.open = true")
    assert not any(page.each("h1, h2, .name, .lane > span, th",
                             "e.scrollWidth > e.clientWidth + 1 && e.textContent"))


def test_the_keyboard_reaches_everything(show):
    page = show()
    page.tab_to("#functions .row", most=6)
    page.tab_to("tbody tr", most=6)
    page.press(Keys.DOWN, Keys.DOWN)
    assert page.each("tbody tr", "e.matches(':focus.lit')").index(True) == 2

    page.press("/", "schedule", Keys.DOWN, Keys.DOWN, Keys.ENTER)
    second = page.texts("#functions .name")[1]
    wait_until(lambda: page.texts("main h2")[0].startswith(second))
    page.tab_to("#links summary", most=3)
    page.press(Keys.ENTER)
    page.tab_to("#links-to a", most=2)
    target = page.texts(":focus")[0]
    page.press(Keys.ENTER)
    page.expect_block(target)
    assert page.texts(":focus") == [target]

    page.press("?")
    assert "Keys" in page.find("#help").text
    page.press(Keys.ESCAPE)
    page.each("#to-block", "e.focus()")
    page.press(Keys.ENTER)
    assert page.texts(":focus") == [target]
