// Finds the blocks at an address, and converts between blocks and URLs. A URL's fragment is
// #block=START, with &nth=N if several blocks start there and &at=ADDRESS to mark an instruction.
/* global hex, counted */
/* exported addressInBlock, hasRunIn, blocksHolding, blockUrl, readUrl */
"use strict";

// Finds an address in a block; undefined if it is not there. A block's code consists of spans, and
// the block may have run at several addresses (`shifts`). The result has the address under which
// the listing shows the instruction, and how many bytes of the block's code come before it.
function locate(block, address) {
  for (const shift of block.shifts) {
    let bytesBefore = 0;

    for (let i = 0; i < block.spans.length; i += 2) {
      const offset = address - shift - block.address - block.spans[i];

      if (offset >= 0 && offset < block.spans[i + 1]) {
        return {listedAt: address - shift, bytesBefore: bytesBefore + offset};
      }
      bytesBefore += block.spans[i + 1];
    }
  }
  return undefined;
}

const addressInBlock = (block, address) => locate(block, address)?.listedAt;

const hasRunIn = (block, address) => locate(block, address)?.bytesBefore < block.bytesReached;

// The blocks that contain an address: first those that start there, then others in which the
// instruction has run, then the rest.
function blocksHolding(run, address) {
  const rank = (block) => !hasRunIn(block, address) ? 2 : Math.sign(
    locate(block, address).bytesBefore);

  return run.hottestBlocks.filter((block) => locate(block, address))
    .sort((a, b) => rank(a) - rank(b) || b.isFull - a.isFull);
}

function blockUrl(run, block, address) {
  const nth = run.startingAt.get(block.address).indexOf(block) + 1;

  return `#block=${hex(block.address)}` + (nth > 1 ? `&nth=${nth}` : "") +
    (address === undefined ? "" : `&at=${hex(address)}`);
}

const readAddress = (text) => /^0x[0-9a-f]{1,8}$/i.test(text) ? Number(text) : undefined;

function markedPlace(block, text) {
  const address = addressInBlock(block, readAddress(text));

  return text === null || address !== undefined ? {block, address}
    : {block, problem: `The link points at ${text}, which is not in this block.`};
}

// Returns the block that a URL's fragment names and the address to mark in it. If the link is
// wrong, `problem` is a sentence that says why.
function readUrl(run, hash) {
  if (hash === "") {
    return {block: run.hottestBlocks[0]};
  }
  const fields = new URLSearchParams(hash.slice(1));
  const start = readAddress(fields.get("block"));
  const blocks = run.startingAt.get(start) ?? [];
  const block = blocks[Number(fields.get("nth") ?? 1) - 1];

  if (block) {
    return markedPlace(block, fields.get("at"));
  }
  if (start === undefined) {
    return {problem: `The link ${hash} has no address. It should look like #block=0xc0008000.`};
  }
  return {address: start, problem: blocks.length
    ? `This page has only ${counted(blocks.length, "block")} at ${hex(start)}.`
    : `No block in this page starts at ${hex(start)}. The link may be from another run.`};
}
