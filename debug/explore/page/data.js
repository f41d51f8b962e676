// Reading the index that page-index.c wrote.
/* global select, hex, chunks, unpack */
/* exported readRun, nameAt, hottestFirst */
"use strict";

// Splits a flat list into rows, and maps each through `read`. A row has as many values as `read`
// has parameters.
function rows(table, read) {
  const result = [];

  for (let i = 0; i < table.length; i += read.length) {
    result.push(read(...table.slice(i, i + read.length)));
  }
  return result;
}

const hottestFirst = (a, b) => b.insns - a.insns;

// "name+0x1c" for an address in the function `owner`, or just the address if the code has no
// symbol.
function nameAt(address, owner) {
  if (!owner || / code 0x/.test(owner.name)) {
    return hex(address);
  }
  const offset = address - owner.address;

  return owner.name + (offset ? "+0x" + offset.toString(16) : "");
}

function readBlocks(index, functions) {
  const blocks = rows(index.blocks,
    (address, owner, flags, runs, insns, hostSize, translations, bytesReached, spans) => ({
      address, runs, insns, hostSize, translations, bytesReached, spans,
      name: nameAt(address, functions[owner]),
      owners: owner < 0 ? [] : [functions[owner]],
      thumb: Boolean(flags & 1),
      privileged: Boolean(flags & 2),
      variant: flags >> 2,
      shifts: [0], // the distance from `address` to each address where the block ran
      from: [],
      to: [],
    }));
  const fullCount = chunks.findLast((chunk) => chunk.isFull)?.end ?? 0;

  blocks.forEach((block, number) => {
    block.number = number;
    // A "full" block has all its views in the page; the others have only their guest code, or
    // nothing.
    block.isFull = number < fullCount;
  });
  rows(index.places, (number, owner, shift) => {
    const addOnce = (list, item) => list.includes(item) || list.push(item);

    addOnce(blocks[number].owners, functions[owner]);
    addOnce(blocks[number].shifts, shift);
  });
  rows(index.links, (from, distance, linesRun, kind, count) => {
    const link = {from: blocks[from], to: blocks[from + distance], linesRun, kind, count};

    link.from.to.push(link);
    link.to.from.push(link);
  });
  return blocks;
}

function readLane(lane, functions, blocks) {
  let at = 0;
  const events = rows(lane.events, (delay, pc, owner, block, detail) => (
    {at: at += delay, pc, owner: functions[owner], block: blocks[block], detail}));

  return {...lane, events};
}

// Maps each address to the blocks that start there. Full blocks come first, and within each group
// the hottest.
function groupByStart(hottestBlocks) {
  const groups = new Map();

  for (const isFull of [true, false]) {
    for (const block of hottestBlocks.filter((item) => item.isFull === isFull)) {
      for (const shift of block.shifts) {
        const start = block.address + shift;

        groups.set(start, groups.get(start) ?? []);
        groups.get(start).push(block);
      }
    }
  }
  return groups;
}

// Returns the "run", the object that all other files work from: the index with its tables turned
// into objects.
async function readRun() {
  const index = JSON.parse(await unpack(select("#index")));
  const functions = rows(index.functions,
    (name, address, insns) => ({name, address, insns, blocks: [], isFull: false}));
  const blocks = readBlocks(index, functions);
  const hottestBlocks = [...blocks].sort(hottestFirst);

  for (const block of hottestBlocks) {
    for (const owner of block.owners) {
      owner.blocks.push(block);
      owner.isFull ||= block.isFull;
    }
  }
  return {
    ...index, functions, blocks, hottestBlocks,
    startingAt: groupByStart(hottestBlocks),
    lanes: index.lanes.map((lane) => readLane(lane, functions, blocks)),
  };
}
