// The lists of functions and blocks, and the search that narrows them.
"use strict";

const ROWS_AT_ONCE = 200;

// Listings pad their mnemonics, so a space stands for any number of them.
const patternFor = (text) =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/ +/g, " +"), "i");

class Lists {
  constructor(run) {
    this.run = run;
    this.chosenFunction = null;
    this.chosenBlock = null;
    this.codePattern = null; // set while the blocks are those of a search through the listings
    this.generation = 0; // a slow search must not overwrite a later one's result
    select("#search").addEventListener("input", () => this.search());
    select("#search").addEventListener("keydown", (event) => {
      if (event.key === "Enter") {
        (select("#blocks .row") ?? select("#search-code"))?.click();
      }
    });
    this.search();
  }

  get query() {
    return select("#search").value.trim();
  }

  get queryAddress() {
    return /^(0x[0-9a-f]{1,8}|[0-9a-f]{8})$/i.test(this.query) ? parseInt(this.query, 16) : NaN;
  }

  search() {
    const pattern = patternFor(this.query);
    const address = this.queryAddress;
    const here = new Set(Number.isNaN(address) ? [] :
      this.run.blocks.filter((block) => addressInBlock(block, address) !== undefined));
    const owners = new Set([...here].flatMap((block) => block.owners));
    const named = new Set(this.run.functions.filter(({name}) => pattern.test(name)));

    this.chosenFunction = null;
    this.showFunctions(this.run.functions.filter((item) => named.has(item) || owners.has(item)));
    this.showBlocks(this.run.hottestBlocks.filter((block) => here.has(block) ||
      pattern.test(block.name) || block.owners.some((owner) => named.has(owner))));
    if (this.query) {
      select("#blocks .list").prepend(element("button.more",
        {id: "search-code", onclick: () => this.searchCode()}, "Search the listings instead"));
    }
  }

  async searchCode() {
    const pattern = patternFor(this.query);
    const generation = ++this.generation;
    const found = [];

    select("#search-code").textContent = "Searching…";
    for (const chunk of chunks) {
      (await chunkTexts(chunk)).forEach((text, i) => {
        if (pattern.test(text)) {
          found.push(this.run.blocks[chunk.first + i]);
        }
      });
      if (generation !== this.generation) {
        return;
      }
    }
    this.showBlocks(found.sort(hottestFirst), ` with “${this.query}” in their listings`);
    this.codePattern = pattern;
  }

  chooseFunction(item, row) {
    if (item === this.chosenFunction) {
      this.search();
      return;
    }
    const blocks = this.run.hottestBlocks.filter((block) => block.owners.includes(item));

    this.chosenFunction = item;
    select("#functions .chosen")?.classList.remove("chosen");
    row.classList.add("chosen");
    this.showBlocks(blocks, ` in ${item.name}`);
    select("#blocks .row")?.click();
  }

  markBlock(block) {
    this.chosenBlock = block;
    select("#blocks .chosen")?.classList.remove("chosen");
    select(`#blocks [data-block="${block.number}"]`)?.classList.add("chosen");
  }

  showFunctions(functions) {
    this.fill("#functions", functions, "", (item) => {
      const row = element("button.row", {onclick: () => this.chooseFunction(item, row)});

      return row;
    });
  }

  showBlocks(blocks, remark = "") {
    this.generation++;
    this.codePattern = null;
    this.fill("#blocks", blocks, remark, (block) => {
      const href = blockUrl(block, addressInBlock(block, this.queryAddress));
      const row = element("a.row", {href});

      row.dataset.block = block.number;
      row.classList.toggle("chosen", block === this.chosenBlock);
      return row;
    });
  }

  fill(section, items, remark, emptyRow) {
    const list = select(`${section} .list`);
    const addRows = (start) => {
      list.append(...items.slice(start, start + ROWS_AT_ONCE).map(
        (item) => this.describe(emptyRow(item), item, items[0].insns)));
      if (start + ROWS_AT_ONCE < items.length) {
        const more = element("button.more", {}, "Show more");

        more.onclick = () => { more.remove(); addRows(start + ROWS_AT_ONCE); };
        list.append(more);
      }
    };

    select(`${section} .hint`).textContent = exact(items.length) + remark;
    list.replaceChildren();
    list.scrollTop = 0;
    addRows(0);
  }

  describe(row, item, most) {
    row.title = `${item.name}: ${counted(item.insns, "instruction")}`;
    row.style.setProperty("--share", percent(item.insns, most));
    row.append(withVariant(element("span.name", {}, item.name), item),
      element("span.number", {}, brief(item.insns)),
      element("span.number", {}, percent(item.insns, this.run.insns)));
    return row;
  }
}
