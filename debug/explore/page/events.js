// What the timeline says about its lanes and events, and which code an event leads to.
/* global hex, exact, counted, percent, nameAt, addressInBlock, hasRunIn, blocksHolding */
/* exported isInterrupt, laneName, laneMeaning, describeEvent, describeBin, whyOnlyCounted,
   placeOfEvent */
"use strict";

// Plain words for each kind of exception. Those for an interrupt source come from the board.
const MEANINGS = new Map(Object.entries({
  "User mode": "programs",
  "SVC": "system call",
  "Prefetch Abort": "fetch fault",
  "Data Abort": "memory fault",
}));

const isInterrupt = (lane) => lane.kind === "IRQ" || lane.kind === "FIQ";

const laneName = (lane) => [lane.kind, lane.source, lane.device]
  .filter((word) => word !== undefined && word !== "-").join(" ");

const laneMeaning = (lane) => lane.description ?? MEANINGS.get(lane.kind) ?? "";

// The block to open for an event, and the address to mark in it; either may be undefined. The
// event's `block` is the one in which the code resumed after the handler or, if it never did, the
// last one before the handler.
function placeOfEvent(run, lane, {block, pc}) {
  if (!isInterrupt(lane)) {
    return {block, address: block && addressInBlock(block, pc)};
  }
  const holder = block && hasRunIn(block, pc) ? block
    : blocksHolding(run, pc).find((item) => hasRunIn(item, pc));

  return holder ? {block: holder, address: addressInBlock(holder, pc)} : {block};
}

function describeEvent(run, lane, event) {
  const meaning = laneMeaning(lane) && ` (${laneMeaning(lane)})`;
  const detail = isInterrupt(lane) ? `guest time ${(event.detail / 1e6).toFixed(6)} s`
    : {"SVC": `r7 = ${event.detail}`, "Data Abort": `address ${hex(event.detail)}`}[lane.kind];

  return [
    `${laneName(lane)}${meaning} at ${nameAt(event.pc, event.owner)}`,
    `after ${counted(event.at, "instruction")}`,
    detail,
    !placeOfEvent(run, lane, event).block && "It cannot be opened: its block is not in this page.",
  ].filter(Boolean).join("\n");
}

const whyOnlyCounted = (lane) =>
  `the page keeps a lane's latest ${counted(lane.events.length, "event")}, ` +
  "and only counts the older ones";

function describeBin(run, lane, bin) {
  const count = lane.bins[bin];
  const stretch = `the ${counted(run.binWidth, "instruction")} from ${exact(bin * run.binWidth)}`;

  if (!count) {
    return "";
  }
  return lane.events
    ? `${laneName(lane)}: ${exact(count)}\nin ${stretch}\n` +
      `These cannot be clicked: ${whyOnlyCounted(lane)}.`
    : `${laneName(lane)}: ${percent(count, run.binWidth)}\nof ${stretch}`;
}
