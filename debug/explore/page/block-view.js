// The main area of the page: one block with its statistics and links, or a note that says why no
// block is shown.
/* global select, element, breakable, isOneColumn, hex, exact, counted, percent, brief, arrowGroup,
   variantsOf, blockAnchor, blocksHolding, listingTable */
/* exported showBlock, showNoBlock, revealBlock, focusBlock */
"use strict";

// A label and a tooltip for each LinkKind of block-graph.h, in the same order.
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
const MAX_LINKS_SHOWN = 200;
const TALL_WINDOW = 800; // pixels; in a shorter window the links start folded
const MIN_VISIBLE_ROW = 100; // pixels; with less of the marked row in view, the page scrolls to it

let linksAreOpen = innerHeight >= TALL_WINDOW && !isOneColumn();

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
    block.hostSize && `${block.hostSize} bytes of ${run.hostShortName}`,
    block.translations > 1 && `translated ${exact(block.translations)} times`,
    places.length && `also ran at ${places.slice(0, 3).join(", ")}` +
      (places.length > 3 ? ` and ${places.length - 3} more` : ""),
  ].filter(Boolean).join(" · ");
}

function linkList(run, title, links, end) {
  const lines = links.slice(0, MAX_LINKS_SHOWN).map((link) => element("p.link", {},
    element("span.number", {title: counted(link.count, "time")}, brief(link.count)),
    element("span.hint", {title: LINK_KINDS[link.kind][1]}, LINK_KINDS[link.kind][0]),
    blockAnchor(run, link[end])));
  const count = links.length > lines.length ? `${lines.length} of ${links.length}` : lines.length;

  return element("section", {id: `links-${end}`},
    element("h3", {}, title, " ", element("span.hint", {}, String(count))),
    arrowGroup(element("div", {}, ...lines)));
}

function linkLists(run, block) {
  const count = (end) => counted(new Set(block[end].map((link) => link[end])).size, "block");
  const remember = (event) => { linksAreOpen = event.target.open; };

  return element("details", {id: "links", open: linksAreOpen, ontoggle: remember},
    element("summary", {}, `Comes from ${count("from")}, goes to ${count("to")}`),
    element("div.links", {}, linkList(run, "Comes from", block.from, "from"),
      linkList(run, "Goes to", block.to, "to")));
}

function unlistedNote(block) {
  return element("p.notice", {id: "unlisted", hidden: block.isFull},
    "† The page has no room for the translation of this block. " +
    `To see it, run again with -dfilter ${hex(block.address)}+4.`);
}

const heading = (text) => element("h2", {tabIndex: -1}, ...breakable(text));

const problemNote = (problem) => element("p.notice", {id: "problem", role: "alert"}, problem);

// The second argument is a result of readUrl(). Lines that match `pattern` are highlighted.
function showBlock(run, {block, address, problem}, instructions, pattern) {
  select("#block").replaceChildren(
    heading(block.name),
    element("p", {id: "facts"}, ...blockTags(block), blockFacts(block, run)),
    problem ? problemNote(problem) : "",
    linkLists(run, block),
    unlistedNote(block),
    instructions ? listingTable(run, block, instructions, address, pattern) : "");
}

function showNoBlock(run, {address, problem}) {
  const holders = blocksHolding(run, address).slice(0, MAX_LINKS_SHOWN);

  select("#block").replaceChildren(
    heading("No such block"),
    problemNote(problem),
    element("p", {}, holders.length ? `These blocks hold ${hex(address)}:`
      : "Choose a function or a block from the lists."),
    arrowGroup(element("div", {id: "holders"},
      ...holders.map((block) => element("p", {}, blockAnchor(run, block, address))))));
}

// Shows the block from its top, unless the marked line would then be out of sight.
function revealBlock() {
  const main = select("main");
  const marked = main.querySelector(".pinned") ?? main.querySelector(".found");

  main.scrollTo(0, 0);
  if (isOneColumn()) {
    main.scrollIntoView();
  }
  if (marked?.getBoundingClientRect().top > innerHeight - MIN_VISIBLE_ROW) {
    marked.scrollIntoView();
  }
}

function focusBlock() {
  const row = select("main .pinned") ?? select("main .found")?.closest("tr");

  (row ?? select("main h2"))?.focus({preventScroll: true});
}
