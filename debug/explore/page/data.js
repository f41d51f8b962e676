// Reading what page-index.c and page-listing.c wrote.
"use strict";

async function unpack(script) {
  const binary = atob(script.textContent);
  const bytes = new Uint8Array(binary.length);

  for (let i = 0; i < binary.length; i++) {
    bytes[i] = binary.charCodeAt(i);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));

  return new Response(stream).text();
}

// A table is a flat list. `read` gets each row's values, as many as it has parameters.
function rows(table, read) {
  const result = [];

  for (let i = 0; i < table.length; i += read.length) {
    result.push(read(...table.slice(i, i + read.length)));
  }
  return result;
}

const hottestFirst = (a, b) => b.insns - a.insns;

function nameAt(address, owner) {
  if (!owner || / code 0x/.test(owner.name)) {
    return hex(address);
  }
  const offset = address - owner.address;

  return owner.name + (offset ? "+0x" + offset.toString(16) : "");
}

function readBlocks(index, functions) {
  const blocks = rows(index.blocks,
    (address, owner, flags, runs, insns, hostSize, translations, spans) => ({
      address, runs, insns, hostSize, translations, spans,
      name: nameAt(address, functions[owner]),
      owners: owner < 0 ? [] : [functions[owner]],
      thumb: Boolean(flags & 1),
      privileged: Boolean(flags & 2),
      variant: flags >> 2,
      shifts: [0], // from `address` to each place where it ran
      from: [],
      to: [],
    }));

  blocks.forEach((block, number) => { block.number = number; });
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

async function readRun() {
  const index = JSON.parse(await unpack(select("#index")));
  const functions = rows(index.functions, (name, address, insns) => ({name, address, insns}));
  const blocks = readBlocks(index, functions);

  return {
    ...index, functions, blocks,
    hottestBlocks: [...blocks].sort(hottestFirst),
    lanes: index.lanes.map((lane) => readLane(lane, functions, blocks)),
  };
}

// Where an address lies in a block, as the address that its listing shows; undefined if nowhere.
function addressInBlock(block, address) {
  for (const shift of block.shifts) {
    const offset = address - shift - block.address;

    for (let i = 0; i < block.spans.length; i += 2) {
      if (offset >= block.spans[i] && offset < block.spans[i] + block.spans[i + 1]) {
        return address - shift;
      }
    }
  }
  return undefined;
}

const chunks = [...document.querySelectorAll("script[data-first]")].map((script) => (
  {script, first: Number(script.dataset.first), end: Number(script.dataset.end)}));

// The blocks after these have only their guest code, or nothing.
const fullyListedCount = chunks.findLast(({script}) => "full" in script.dataset)?.end ?? 0;

// The text of each of a chunk's blocks.
function chunkTexts(chunk) {
  return chunk.texts ??= unpack(chunk.script).then((text) => text.split("\f").slice(0, -1));
}

function readGuestLine(line) {
  const [, count, encoding, text] = /^(\d+) (\w{8}|\w{4}(?: [0-9a-f]{4}(?= ))?) +(.*)/.exec(line);

  return {count: Number(count), encoding, text, length: encoding.length < 8 ? 2 : 4};
}

// Each tN was written as its distance from the value that was defined last.
function numberValues(view) {
  let latest = 0;

  return view.map((lines) => lines.map((line) => line.replace(/\bt(\d+)/g,
    (_, distance, at) => "t" + (at === 0 ? latest += Number(distance) : latest - distance))));
}

function placeInstructions(block, instructions) {
  let span = 0;
  let offset = 0;

  for (const instruction of instructions) {
    if (offset >= block.spans[span] + block.spans[span + 1]) {
      span += 2;
      offset = block.spans[span];
    }
    instruction.address = block.address + offset;
    offset += instruction.length;
  }
  return instructions;
}

// A block's guest instructions, each with its lines in the other views; null if it is not listed.
async function readListing(block) {
  const chunk = chunks.find(({end}) => block.number < end);

  if (!chunk) {
    return null;
  }
  const [guest, rawIr = [], rawOptimised = [], host = []] =
    (await chunkTexts(chunk))[block.number - chunk.first].split("\v").map(
      (view) => view.split("\t").map((lines) => lines.split("\n").slice(0, -1)));
  const [ir, optimised] = [rawIr, rawOptimised].map(numberValues);
  let hostOffset = 0;

  function readHostLine(line) {
    const offset = hostOffset;

    hostOffset += parseInt(line[0], 16);
    return {offset, text: line.slice(1)};
  }
  return placeInstructions(block, guest.map(([line], i) => ({
    ...readGuestLine(line),
    ir: ir[i] ?? [],
    optimised: optimised[i] ?? [],
    host: (host[i] ?? []).map(readHostLine),
  })));
}
