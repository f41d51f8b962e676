// Start-up. The URL's fragment names the block on show, so the browser's Back button works.
"use strict";

function showTotals(run) {
  const ofAll = (shown, all, noun) =>
    (shown < all ? `${exact(shown)} of ` : "") + counted(all, noun);

  document.title = `${run.guest} - emu-arm ${run.version}`;
  select("#guest").textContent = run.guest;
  select("#totals").textContent = [
    counted(run.insns, "instruction"),
    ofAll(run.functions.length, run.functionCount, "function"),
    ofAll(run.blocks.length, run.blockCount, "block") +
      (fullyListedCount < run.blocks.length ? `, ${exact(fullyListedCount)} in full` : ""),
  ].join(" · ");
}

async function followUrl(run, lists) {
  const hash = location.hash;
  const wanted = new URLSearchParams(hash.slice(1));
  const block = run.blocks[parseInt(wanted.get("block"))] ?? run.hottestBlocks[0];

  if (!block) {
    select("#block").replaceChildren(element("p.hint", {}, "No code has run."));
    return;
  }
  const instructions = await readListing(block);

  if (hash === location.hash) {
    lists.markBlock(block);
    showBlock(run, block, instructions, parseInt(wanted.get("at")), lists.codePattern);
  }
}

async function main() {
  const run = await readRun();
  const lists = new Lists(run);

  showTotals(run);
  new Timeline(run);
  addEventListener("hashchange", () => followUrl(run, lists));
  select("#blocks").addEventListener("click", (event) => {
    if (event.target.closest("a")?.hash === location.hash) { // the same block, for a new search
      followUrl(run, lists);
    }
  });
  addEventListener("keydown", (event) => {
    if (event.key === "/" && event.target !== select("#search")) {
      event.preventDefault();
      select("#search").select();
    }
  });
  await followUrl(run, lists);
}

main().catch((error) => {
  select("#totals").textContent = `This browser cannot read the page: ${error}`;
  throw error;
});
