// Reading the listings that page-listing.c wrote. They are unpacked a chunk at a time, when needed.
/* exported chunks, unpack, readListing, blocksWithLine */
"use strict";

// A chunk holds the listings of the blocks numbered from `first` up to, but not including, `end`.
const chunks = [...document.querySelectorAll("script[data-first]")].map((script) => ({
  script,
  first: Number(script.dataset.first),
  end: Number(script.dataset.end),
  isFull: "full" in script.dataset,
}));

async function unpack(script) {
  const binary = atob(script.textContent);
  const bytes = new Uint8Array(binary.length);

  for (let i = 0; i < binary.length; i++) {
    bytes[i] = binary.charCodeAt(i);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));

  return new Response(stream).text();
}

// The text of each of a chunk's blocks.
function chunkTexts(chunk) {
  return chunk.texts ??= unpack(chunk.script).then((text) => text.split("\f").slice(0, -1));
}

// Restores the numbers of IR values. append_ir() in page-listing.c wrote each tN as its distance
// from the value that was defined last.
function numberValues(view) {
  let latest = 0;

  return view.replace(/(^|\s)t(\d+)/g, (_, before, distance) =>
    `${before}t${before === " " ? latest - distance : latest += Number(distance)}`);
}

// The guest code, the IR, the optimised IR and the host code of one block's text.
function splitViews(text) {
  const [guest, ir = "", optimised = "", host = ""] = text.split("\v");

  return [guest, numberValues(ir), numberValues(optimised), host];
}

function readGuestLine(line) {
  const [, count, encoding, text] = /^(\d+) (\w{8}|\w{4}(?: [0-9a-f]{4}(?= ))?) +(.*)/.exec(line);

  return {count: Number(count), encoding, text, length: encoding.length < 8 ? 2 : 4};
}

// Gives each instruction its address, by walking through the block's spans.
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
  const [guest, ir, optimised, host] =
    splitViews((await chunkTexts(chunk))[block.number - chunk.first]).map(
      (view) => view.split("\t").map((lines) => lines.split("\n").slice(0, -1)));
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

// A stored guest line begins with its count, and a host line with its length. Neither is code, so
// both are removed before matching.
function hasLine(text, pattern) {
  const [guest, ir, optimised, host] = splitViews(text);

  return pattern.test(guest.replace(/^\t*\d+ /gm, "")) || pattern.test(ir) ||
    pattern.test(optimised) || pattern.test(host.replace(/^\t*\w/gm, ""));
}

// The numbers of a chunk's blocks that have a line, as it is shown, that matches `pattern`.
async function blocksWithLine(chunk, pattern) {
  // The stored text differs from the shown one only in digits, so most blocks need no decoding.
  const anyDigits = new RegExp(pattern.source.replace(/\d+/g, "\\d+"), pattern.flags);

  return (await chunkTexts(chunk)).flatMap(
    (text, i) => anyDigits.test(text) && hasLine(text, pattern) ? [chunk.first + i] : []);
}
