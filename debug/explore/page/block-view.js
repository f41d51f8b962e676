// One block: its facts, its links, and a row of the four views for each guest instruction.
"use strict";

// In the order of LinkKind in block-graph.h.
const LINK_KINDS = [
  ["runs on", "No branch was taken: the block ended, or was left early"],
  ["jump", "Within the page: patched to go straight to its target"],
  ["far jump", "To another page: chained, but the target checks that it is the one that is meant"],
  ["call", "A host call, so that the host predicts the return"],
  ["return", "A host return"],
  ["indirect", "The target is looked up in a table, inside generated code"],
  ["helper", "Through a C function and the execution loop"],
  ["exception", "Through the execution loop, to a vector"],
];
const RUNS_ON = 0;
const EXCEPTION = 7;

// In the order of BlockVariant's bits in tcg/target.h.
const VARIANTS = [
  ["careful", "Each memory access is checked on its own, and msr goes through a helper"],
  ["small window", "The page is mapped in pieces, so the block spans at most 1 KiB"],
  ["any flags", "The flags on entry do not come from a subtraction"],
];
const RUN_ALONE = 8;
const MAX_LINKS_SHOWN = 200;
const MAX_EXITS_IN_A_ROW = 3;

const blockUrl = (block, address) =>
  `#block=${block.number}` + (address === undefined ? "" : `&at=${hex(address)}`);

const variantsOf = (block) => block.variant & RUN_ALONE
  ? [["run alone", "Interpreted: a step, a store to code, or a device or timer under -icount"]]
  : VARIANTS.filter((_, bit) => block.variant >> bit & 1);

// Several blocks can start at one address, and only their variants tell them apart.
function withVariant(label, block) {
  if (block.variant) {
    label.dataset.variant = variantsOf(block).map(([name]) => name).join(", ");
  }
  return label;
}

const blockAnchor = (block) =>
  withVariant(element("a.name", {href: blockUrl(block), title: block.name}, block.name), block);

function blockTags(block) {
  return [[block.thumb ? "Thumb" : "ARM"], [block.privileged ? "privileged" : "user"],
    ...variantsOf(block)]
    .map(([name, title = ""]) => element("span.tag", {title}, name));
}

function blockFacts(block, run) {
  const places = block.shifts.slice(1).map((shift) => hex(block.address + shift));

  return [
    hex(block.address),
    `entered ${counted(block.runs, "time")}`,
    `${counted(block.insns, "instruction")} (${percent(block.insns, run.insns)})`,
    block.hostSize && `${block.hostSize} bytes of x86`,
    block.translations > 1 && `translated ${exact(block.translations)} times`,
    places.length && `also ran at ${places.slice(0, 3).join(", ")}` +
      (places.length > 3 ? ` and ${places.length - 3} more` : ""),
  ].filter(Boolean).join(" · ");
}

function linkList(title, links, end) {
  const lines = links.slice(0, MAX_LINKS_SHOWN).map((link) => element("p.link", {},
    element("span.number", {title: counted(link.count, "time")}, brief(link.count)),
    element("span.hint", {title: LINK_KINDS[link.kind][1]}, LINK_KINDS[link.kind][0]),
    blockAnchor(link[end])));
  const count = links.length > lines.length ? `${lines.length} of ${links.length}` : lines.length;

  return element("section", {id: `links-${end}`},
    element("h3", {}, title, " ", element("span.hint", {}, String(count))),
    element("div", {}, ...lines));
}

function codeLine(text, pattern, ...prefix) {
  const [, result, operation, operands] = /^(t\d+ = |)(\S*) *(.*)/.exec(text);
  const line = element("div", {}, ...prefix,
    element("span.text", {}, result, element("b", {}, operation), operands && " " + operands));

  line.classList.toggle("found", Boolean(pattern?.test(text)));
  return line;
}

function guestCell(instruction, exits, pattern) {
  const code = codeLine(instruction.text, pattern);

  code.title = `${instruction.encoding}  ${instruction.text}`;
  return element("td.guest", {}, code,
    element("div.hint", {title: `finished ${counted(instruction.count, "time")} in this block`},
      element("span.address", {}, hex(instruction.address)), " ×",
      element("span.count", {}, brief(instruction.count))),
    ...exits.slice(0, MAX_EXITS_IN_A_ROW).map((link) =>
      element("div.exit", {}, "→ ", blockAnchor(link.to))));
}

// The lines that keep the instruction count are not there in an ordinary run.
function hostCell(lines, pattern) {
  return element("td.host", {}, ...lines.map(({offset, text}, i) => {
    const line = codeLine(text, pattern,
      element("span.hint", {}, offset.toString(16).padStart(3) + " "));
    const counts = text.includes("cpu.budget") || /^cmp.*cpu\.budget/.test(lines[i - 1]?.text);

    if (counts) {
      line.classList.add("counting");
      line.title = "Counts instructions; only there with -explore, -profile or -icount";
    }
    return line;
  }));
}

// The fields of an instruction that this block has lines for, with their headings.
function viewsOf(block) {
  const views = [["ir", "IR"], ["optimised", "Optimised IR"], ["host", "x86-64"]];

  return views.slice(0, block.number >= fullyListedCount ? 0 : block.hostSize ? 3 : 1);
}

function instructionRow(block, instruction, number, pattern) {
  const exits = block.to.filter((link) =>
    link.linesRun === number + 1 && link.kind !== RUNS_ON && link.kind !== EXCEPTION);
  const cell = ([view]) => view === "host" ? hostCell(instruction.host, pattern)
    : element(`td.${view}`, {}, ...instruction[view].map((text) => codeLine(text, pattern)));
  const row = element("tr", {tabIndex: 0}, guestCell(instruction, exits, pattern),
    ...viewsOf(block).map(cell));

  row.classList.toggle("unreached", instruction.count === 0);
  row.onpointerenter = row.onfocus = () => {
    select("tr.lit")?.classList.remove("lit");
    row.classList.add("lit");
  };
  return row;
}

function listingTable(block, instructions, pattern) {
  const heading = (name, lines) =>
    element("th", {}, name, " ", element("span.hint", {}, counted(lines.length, "line")));

  return element("table", {},
    element("thead", {}, element("tr", {}, heading(block.thumb ? "Thumb" : "ARM", instructions),
      ...viewsOf(block).map(([view, name]) =>
        heading(name, instructions.flatMap((item) => item[view]))))),
    element("tbody", {},
      ...instructions.map((item, i) => instructionRow(block, item, i, pattern))));
}

function unlistedNote(block) {
  return element("p.hint", {id: "unlisted", hidden: block.number < fullyListedCount},
    "The page has no room for the translation of this block. " +
    `To see it, run again with -dfilter ${hex(block.address)}+4.`);
}

// `address` is of the instruction to point out, and `pattern` finds the lines to mark.
function showBlock(run, block, instructions, address, pattern) {
  const main = select("#block");
  const pinned = instructions?.findIndex(
    (item) => address >= item.address && address < item.address + item.length);

  main.replaceChildren(
    element("h2", {}, block.name),
    element("p", {id: "facts"}, ...blockTags(block), blockFacts(block, run)),
    element("div.links", {}, linkList("Comes from", block.from, "from"),
      linkList("Goes to", block.to, "to")),
    unlistedNote(block), instructions ? listingTable(block, instructions, pattern) : "");
  main.scrollTop = 0;
  main.querySelectorAll("tbody tr")[pinned]?.classList.add("pinned");
  main.querySelector(".pinned, .found")?.scrollIntoView({block: "center", inline: "nearest"});
}
