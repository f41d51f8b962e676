// Finding functions and blocks by name or by address.
/* global blocksHolding */
/* exported patternFor, addressIn, findByName, sampleOf */
"use strict";

// A regular expression for the user's text. Listings pad their mnemonics, so one space matches any
// number of spaces.
const patternFor = (text) =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, " +"), "i");

const addressIn = (query) =>
  /^(0x[0-9a-f]{1,8}|[0-9a-f]{8})$/i.test(query) ? parseInt(query, 16) : undefined;

const Match = {EXACT: 0, OTHER_CASE: 1, PARTIAL: 2, NONE: 3};

// Returns a function that says how well a name matches.
function matcherFor(query) {
  const pattern = patternFor(query);
  // Functions that share a name have " at 0x..." appended.
  const whole = new RegExp(`^${pattern.source}( at 0x\\w{8})?$`, "i");

  return (name) => !pattern.test(name) ? Match.NONE : !whole.test(name) ? Match.PARTIAL
    : name.startsWith(query) ? Match.EXACT : Match.OTHER_CASE;
}

// The items that match, as one list for each kind of Match. Each list keeps their order.
function groupByMatch(items, matchOf) {
  const groups = [[], [], []];

  items.forEach((item) => groups[matchOf(item)]?.push(item));
  return groups;
}

const withoutRepeats = (...lists) => [...new Set(lists.flat())];

// The block to open for a function: the hottest with a translation, if possible one that starts
// in the function.
function sampleOf(owner) {
  const full = owner.blocks.filter(({isFull}) => isFull);

  return full.find((block) => block.owners[0] === owner && block.hostSize) ?? full[0] ??
    owner.blocks[0];
}

// Functions and blocks that contain the address or have exactly that name come first. Partial
// matches follow, the hottest first.
function findByName(run, query) {
  if (query === "") {
    return {functions: run.functions, blocks: run.hottestBlocks};
  }
  const matchOf = matcherFor(query);
  const holders = addressIn(query) === undefined ? [] : blocksHolding(run, addressIn(query));
  const [exact, otherCase, partial] = groupByMatch(run.functions, ({name}) => matchOf(name));
  const blocksByName = groupByMatch(run.hottestBlocks, ({name}) => matchOf(name));
  const wholeNames = [...blocksByName[Match.EXACT], ...blocksByName[Match.OTHER_CASE]];
  const partialNames = new Set(
    [...blocksByName[Match.PARTIAL], ...partial.flatMap((item) => item.blocks)]);

  return {
    functions: withoutRepeats(holders.flatMap((block) => block.owners), exact, otherCase, partial),
    blocks: withoutRepeats(holders, wholeNames.filter(({isFull}) => isFull), wholeNames,
      [...exact, ...otherCase].flatMap((item) => [sampleOf(item) ?? [], item.blocks].flat()),
      run.hottestBlocks.filter((block) => partialNames.has(block))),
  };
}
