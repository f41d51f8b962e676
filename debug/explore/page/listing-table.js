// A block's listing: a row of the four views for each guest instruction.
/* global select, element, hex, counted, brief, arrowGroup, blockAnchor */
/* exported listingTable */
"use strict";

// Two values of LinkKind in block-graph.h.
const LINK_NEXT = 0;
const LINK_EXCEPTION = 7;

const MAX_EXITS_IN_A_ROW = 3;

// One `push` can become forty lines, so a long cell shows only its first lines until it is
// unfolded.
const MAX_UNFOLDED_LINES = 9;
const FOLDED_LINES = 6;

// The views besides the guest code that the page has for this block. Each is the name of a field
// of an instruction, and a heading.
function viewsOf(run, block) {
  const views = [["ir", "IR"], ["optimised", "Optimised IR"], ["host", run.hostName]];

  return views.slice(0, !block.isFull ? 0 : block.hostSize ? 3 : 1);
}

function codeLine(text, isFound, ...prefix) {
  const [, result, operation, operands] = /^(t\d+ = |)(\S*) *(.*)/.exec(text);
  const line = element("div", {}, ...prefix,
    element("span.text", {}, result, element("b", {}, operation), operands && " " + operands));

  line.classList.toggle("found", Boolean(isFound));
  return line;
}

function guestCell(run, instruction, exits, pattern) {
  const withEncoding = `${instruction.encoding}  ${instruction.text}`;
  const code = codeLine(instruction.text, pattern?.test(withEncoding));

  code.title = withEncoding;
  return element("td.guest", {}, code,
    element("div.hint", {title: `finished ${counted(instruction.count, "time")} in this block`},
      element("span.address", {}, hex(instruction.address)), " ×",
      element("span.count", {}, brief(instruction.count))),
    ...exits.slice(0, MAX_EXITS_IN_A_ROW).map((link) =>
      element("div.exit", {}, "→ ", blockAnchor(run, link.to))));
}

// Host instructions that only maintain the instruction count are shown in grey, because an ordinary
// run does not generate them.
function hostLines(lines, pattern) {
  return lines.map(({offset, text}, i) => {
    const line = codeLine(text, pattern?.test(text),
      element("span.hint.offset", {}, offset.toString(16).padStart(3) + " "));
    const counts = text.includes("cpu.budget") || /^cmp.*cpu\.budget/.test(lines[i - 1]?.text);

    if (counts) {
      line.classList.add("counting");
      line.title = "Counts instructions; only there with -explore, -profile or -icount";
    }
    return line;
  });
}

function toggleFold(row) {
  row.classList.toggle("unfolded");
  row.focus({preventScroll: true});
}

function viewCell(instruction, [view, name], pattern) {
  const lines = view === "host" ? hostLines(instruction.host, pattern)
    : instruction[view].map((text) => codeLine(text, pattern?.test(text)));
  const cell = element(`td.${view}`, {}, ...lines);
  const extra = lines.slice(FOLDED_LINES);

  cell.dataset.view = name;
  if (lines.length > MAX_UNFOLDED_LINES) {
    extra.forEach((line) => line.classList.add("extra"));
    cell.append(element("button.unfold", {tabIndex: -1, onclick: () => toggleFold(cell.parentNode)},
      `${extra.length} more lines`));
  }
  return cell;
}

function instructionRow(run, block, instruction, number, pattern) {
  const exits = block.to.filter((link) =>
    link.linesRun === number + 1 && link.kind !== LINK_NEXT && link.kind !== LINK_EXCEPTION);
  const row = element("tr", {tabIndex: -1}, guestCell(run, instruction, exits, pattern),
    ...viewsOf(run, block).map((view) => viewCell(instruction, view, pattern)));

  row.classList.toggle("unreached", instruction.count === 0);
  row.classList.toggle("unfolded", row.querySelector(".extra.found") !== null);
  row.onkeydown = (event) => {
    if (event.key === "Enter" && event.target === row) {
      toggleFold(row);
    }
  };
  row.onpointerenter = row.onfocus = () => {
    select("tr.lit")?.classList.remove("lit");
    row.classList.add("lit");
  };
  return row;
}

// The row of the instruction at `address` is marked, and lines that match `pattern` are
// highlighted.
function listingTable(run, block, instructions, address, pattern) {
  const heading = (name, lines) =>
    element("th", {}, name, " ", element("span.hint", {}, counted(lines.length, "line")));
  const rows = instructions.map((item, i) => instructionRow(run, block, item, i, pattern));
  const pinned = instructions.findIndex(
    (item) => address >= item.address && address < item.address + item.length);

  rows[pinned]?.classList.add("pinned");
  return element("table", {},
    element("thead", {}, element("tr", {}, heading(block.thumb ? "Thumb" : "ARM", instructions),
      ...viewsOf(run, block).map(([view, name]) =>
        heading(name, instructions.flatMap((item) => item[view]))))),
    arrowGroup(element("tbody", {}, ...rows)));
}
