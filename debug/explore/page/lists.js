// The lists of functions and blocks, and the search box that narrows them.
/* global select, element, exact, counted, percent, brief, arrowGroup, setTabStop, chunks,
   blocksWithLine, hottestFirst, addressInBlock, blockUrl, nameLabel, patternFor, addressIn,
   findByName, sampleOf */
/* exported Lists */
"use strict";

const ROWS_AT_ONCE = 200;
const SECTIONS = ["#functions", "#blocks"];

class Lists {
  // `open(url, change)` shows a block, and calls `change` to update the lists to match.
  constructor(run, open) {
    this.run = run;
    this.open = open;
    this.chosenFunction = null;
    this.chosenBlock = null;
    this.codePattern = null; // set while the blocks are those of a search through the listings
    // Counts changes of the block list, so that a slow search can see that it is out of date.
    this.generation = 0;
    this.itemOf = new WeakMap(); // from a row to its function or block
    SECTIONS.forEach((section) => arrowGroup(select(`${section} .list`)));
    select("#search").addEventListener("input", () => this.search());
    select("#search").addEventListener("keydown", (event) => this.pressKey(event));
    select("#search-code").onclick = () => this.searchCode();
    select("#legend").hidden = run.blocks.every(({isFull}) => isFull) &&
      run.functions.every(({isFull}) => isFull);
    this.search();
  }

  get query() {
    return select("#search").value.trim();
  }

  pressKey(event) {
    if (event.key === "ArrowDown") {
      event.preventDefault();
      select("nav .row")?.focus();
    } else if (event.key === "Enter" && select("#blocks .row")) {
      select("#blocks .row").click();
    } else if (event.key === "Enter" && this.query) {
      this.searchCode();
    }
  }

  search() {
    const {functions, blocks} = findByName(this.run, this.query);

    this.chosenFunction = null;
    this.fill("#functions", functions, "", (item) =>
      element("button.row", {onclick: () => this.chooseFunction(item)}));
    this.showBlocks(blocks);
  }

  async searchCode() {
    const pattern = patternFor(this.query);
    const generation = ++this.generation;
    const found = [];

    for (const [done, chunk] of chunks.entries()) {
      select("#blocks .hint").textContent = `searching… ${percent(done, chunks.length)}`;
      for (const number of await blocksWithLine(chunk, pattern)) {
        found.push(this.run.blocks[number]);
      }
      await new Promise((resolve) => setTimeout(resolve)); // let the browser take input
      if (generation !== this.generation) {
        return;
      }
    }
    this.chosenFunction = null;
    this.showBlocks(found.sort(hottestFirst), ` with “${this.query}” in their listings`, pattern);
  }

  chooseFunction(item) {
    if (item === this.chosenFunction) {
      this.chosenFunction = null;
      this.showBlocks(findByName(this.run, this.query).blocks);
      return;
    }
    const block = sampleOf(item);
    const narrow = () => {
      this.chosenFunction = item;
      this.showBlocks(item.blocks, ` in ${item.name}`);
    };

    if (block) {
      this.open(this.urlOf(block, item), narrow);
    } else {
      narrow();
    }
  }

  // The block's URL. It marks the address that was searched for or, if the block starts in another
  // function, the entry of `owner`.
  urlOf(block, owner) {
    const entry = owner === block.owners[0] ? undefined : owner?.address;

    return blockUrl(this.run, block,
      addressInBlock(block, addressIn(this.query)) ?? addressInBlock(block, entry));
  }

  // Highlights a block's row and scrolls the list to it. scrollIntoView() is not used because in
  // the one-column layout it would scroll the whole page too.
  markBlock(block) {
    const list = select("#blocks .list");

    this.chosenBlock = block;
    this.markChosen();

    const box = list.getBoundingClientRect();
    const row = list.querySelector(".chosen")?.getBoundingClientRect() ?? box;

    list.scrollTop += Math.min(0, row.top - box.top) + Math.max(0, row.bottom - box.bottom);
  }

  markChosen() {
    for (const list of SECTIONS.map((section) => select(`${section} .list`))) {
      for (const row of list.children) {
        const item = this.itemOf.get(row) ?? {};

        row.classList.toggle("chosen", item === this.chosenFunction || item === this.chosenBlock);
      }
      if (!list.contains(document.activeElement)) {
        setTabStop(list, list.querySelector(".chosen") ?? undefined);
      }
    }
  }

  showBlocks(blocks, remark = "", codePattern = null) {
    this.generation++;
    this.codePattern = codePattern;
    this.blocksHint = exact(blocks.length) + remark;
    select("#search-code").hidden = !this.query;
    this.fill("#blocks", blocks, remark, (block) =>
      element("a.row", {href: this.urlOf(block, this.chosenFunction)}));
  }

  fill(section, items, remark, emptyRow) {
    const list = select(`${section} .list`);
    const most = items.reduce((count, {insns}) => Math.max(count, insns), 0);
    const addRows = (start) => {
      const end = start + ROWS_AT_ONCE;
      const showMore = ({target}) => {
        target.remove();
        addRows(end);
        list.children[end].focus();
      };

      list.append(...items.slice(start, end).map((item) => this.row(emptyRow(item), item, most)));
      if (end < items.length) {
        list.append(element("button.more", {tabIndex: -1, onclick: showMore}, "Show more"));
      }
      this.markChosen();
    };

    select(`${section} .hint`).textContent = exact(items.length) + remark;
    list.replaceChildren();
    list.scrollTop = 0;
    addRows(0);
  }

  row(row, item, most) {
    this.itemOf.set(row, item);
    row.tabIndex = -1;
    row.title = `${item.name}: ${counted(item.insns, "instruction")}`;
    row.style.setProperty("--share", percent(item.insns, most));
    row.append(nameLabel(item), element("span.number", {}, brief(item.insns)),
      element("span.number", {}, percent(item.insns, this.run.insns)));
    return row;
  }

  // Returns a function that brings the search, the rows and the choices back as they are now.
  save() {
    const {chosenFunction, chosenBlock, codePattern, blocksHint} = this;
    const query = select("#search").value;
    const functionsHint = select("#functions .hint").textContent;
    const rows = SECTIONS.map((section) => [...select(`${section} .list`).children]);

    return () => {
      Object.assign(this, {chosenFunction, chosenBlock, codePattern, blocksHint});
      this.generation++;
      select("#search").value = query;
      select("#search-code").hidden = !this.query;
      select("#functions .hint").textContent = functionsHint;
      select("#blocks .hint").textContent = blocksHint;
      SECTIONS.forEach((section, i) => select(`${section} .list`).replaceChildren(...rows[i]));
      this.markChosen();
    };
  }
}
