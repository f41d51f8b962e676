"""Drives the HTML page that -explore writes, in a browser.

The page has a timeline with one row, or lane, for each kind of exception. Each event is drawn as a
mark in its lane.
"""

import re
from pathlib import Path
from typing import Any

from selenium import webdriver

from support.waiting import wait_until

MAX_SIZE = 10_000_000

# Window sizes: the width and height of the page area, in pixels.
DESKTOP, LAPTOP, HALF_SCREEN, PHONE = (1500, 900), (1280, 720), (700, 900), (360, 640)

CLICK_EVERY_MARK = """const [canvas, marks, done] = arguments;
    const text = (selector) => document.querySelector(selector)?.textContent;
    const opened = [];
    (async () => {
        for (const x of marks) {
            const box = canvas.getBoundingClientRect();
            const [hash, heading] = [location.hash, document.querySelector("main h2")];
            const clientX = box.x + box.width / 2 + x;
            canvas.dispatchEvent(new PointerEvent("pointerup", {clientX}));
            while (location.hash != hash && heading.isConnected) {
                await new Promise((resolve) => setTimeout(resolve));
            }
            opened.push({hash: location.hash, count: text(".pinned .count"),
                         views: document.querySelectorAll("th").length,
                         next: text(".pinned + tr .guest .text")});
        }
        done(opened);
    })()"""


def number(text: str) -> int:
    return int(text.replace(",", ""))


class Page:
    def __init__(self, driver: Any, path: Path, fragment: str = "",
                 size: tuple[int, int] = DESKTOP) -> None:
        self.driver = driver
        driver.get("about:blank")
        self.resize(size)
        driver.get(path.as_uri() + fragment)
        wait_until(lambda: self.texts("main h2, main p") or self.has_errors())

    def has_errors(self) -> bool:
        """Fail if the page has logged an error, or else return False. This cuts a hopeless wait
        short.
        """
        assert self.driver.get_log("browser") == []
        return False

    def resize(self, size: tuple[int, int]) -> None:
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def each(self, selector: str, expression: str) -> Any:
        """Evaluate a JavaScript expression for each matching element, which it calls `e`."""
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})",
            selector)

    def texts(self, selector: str) -> Any:
        return self.each(selector, "e.textContent")

    def in_view(self, selector: str) -> Any:
        """For each element, whether its top and its bottom are in the window and not covered."""
        return self.each(selector, """{
            const box = e.getBoundingClientRect();
            return [box.top + 2, box.bottom - 2].every(
                (y) => e.contains(document.elementFromPoint(box.left + 5, y)));}""")

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", selector)

    def actions(self) -> Any:
        library: Any = webdriver
        return library.ActionChains(self.driver, 0)

    def press(self, *keys: str) -> None:
        self.actions().send_keys(*keys).perform()

    def tab_to(self, selector: str, most: int = 12) -> None:
        for _ in range(most):
            self.press("\t")
            if self.texts(f":is({selector}):focus"):
                return
        raise AssertionError(f"{most} Tabs do not reach {selector}")

    def search(self, text: str) -> None:
        """Enter a search. Each key starts a search, so for speed only the last one is typed."""
        self.driver.execute_script("""const box = document.querySelector("#search");
            box.value = arguments[0];
            box.focus();""", text.rstrip("\n")[:-1])
        self.press(text[len(text.rstrip("\n")) - 1:])

    def expect_block(self, name: str) -> None:
        wait_until(lambda: self.texts("main h2") == [name] or self.has_errors())

    def click_to_open(self, selector: str) -> None:
        """Click, and wait until a block has been drawn anew."""
        self.each("main h2", "e.dataset.old = 1")
        self.find(selector).click()
        wait_until(lambda: self.texts("main h2:not([data-old])") or self.has_errors())

    def open_block(self, name: str) -> None:
        self.search(name)
        self.find(f"#blocks .row[title^='{name}:']").click()
        self.expect_block(name)

    def counts(self, section: str) -> list[tuple[str, int]]:
        titles = "\n".join(self.each(f"{section} .row", "e.title"))
        return [(name, number(count))
                for name, count in re.findall(r"(.*): ([\d,]+) instructions?$", titles, re.M)]

    def links(self, end: str) -> Any:
        return self.each(f"#links-{end} .link", "[...e.children].map((c) => c.textContent)")

    def lanes(self) -> dict[str, str]:
        return dict(self.each("#lanes .lane", "[e.children[0].firstChild.textContent, "
                                              "e.children[1].textContent]"))

    def canvas(self, lane: str) -> Any:
        return self.find(f"#lanes .lane:nth-child({list(self.lanes()).index(lane) + 1}) canvas")

    def opacity(self, lane: str) -> Any:
        """The opacity, from 0 to 255, of each pixel in the bottom row of a lane."""
        return self.driver.execute_script("""const [canvas] = arguments;
            const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const row = copy.getImageData(0, canvas.height - 1, canvas.width, 1).data;
            return [...row].filter((_, i) => i % 4 == 3)""", self.canvas(lane))

    def marks(self, lane: str) -> list[int]:
        """The x coordinate at which each mark begins, relative to the middle of the lane."""
        row = self.opacity(lane)
        return [x - len(row) // 2 for x in range(len(row)) if row[x] and not (x and row[x - 1])]

    def pointer(self, lane: str, x: int) -> Any:
        return self.actions().move_to_element_with_offset(self.canvas(lane), x, 0)

    def click_every_mark(self, lane: str) -> Any:
        """Click each mark, and describe the block that it opens.

        Each description has the URL's fragment, the number of views, the highlighted instruction's
        count, and the text of the instruction after it.
        """
        return self.driver.execute_async_script(CLICK_EVERY_MARK, self.canvas(lane),
                                                self.marks(lane))
