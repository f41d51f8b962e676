// Start-up, and the keys and buttons that work everywhere.
/* global select, exact, counted, readRun, Router, Timeline, revealBlock, focusBlock */
"use strict";

function showTotals(run) {
  const ofAll = (shown, all, noun) =>
    (shown < all ? `${exact(shown)} of ` : "") + counted(all, noun);
  const fullCount = run.blocks.filter(({isFull}) => isFull).length;

  document.title = `${run.guest} - emu-arm ${run.version}`;
  select("#guest").textContent = run.guest;
  select("#totals").textContent = [
    counted(run.insns, "instruction"),
    ofAll(run.functions.length, run.functionCount, "function"),
    ofAll(run.blocks.length, run.blockCount, "block") +
      (fullCount < run.blocks.length ? `, ${exact(fullCount)} in full` : ""),
  ].join(" · ");
}

// The help text has placeholders for the name of the host's instruction set.
function nameHostInHelp(run) {
  const fill = (selector, name) =>
    document.querySelectorAll(selector).forEach((span) => { span.textContent = name; });

  fill(".host-name", run.hostName);
  fill(".host-short-name", run.hostShortName);
}

function goToSearch() {
  select("#search").focus();
  select("#search").select();
}

function goToBlock() {
  revealBlock();
  focusBlock();
}

function showHelp() {
  select("#help").showModal();
}

function addShortcuts() {
  select("#to-block").onclick = goToBlock;
  select("#to-lists").onclick = () => {
    select("nav").scrollIntoView();
    select("#blocks [tabindex='0']")?.focus({preventScroll: true});
  };
  select("#show-help").onclick = showHelp;
  select("#close-help").onclick = () => select("#help").close();
  addEventListener("keydown", (event) => {
    const action = {"/": goToSearch, "?": showHelp}[event.key];

    if (action && event.target !== select("#search") && !select("#help").open) {
      event.preventDefault();
      action();
    }
  });
  select("#unfold-all").onchange = ({target}) =>
    select("main").classList.toggle("unfolded", target.checked);
}

async function main() {
  const run = await readRun();
  const router = new Router(run);

  showTotals(run);
  nameHostInHelp(run);
  new Timeline(run, (url) => router.open(url));
  addShortcuts();
  await router.show();
}

main().catch((error) => {
  select("#totals").textContent = `This browser cannot read the page: ${error}`;
  throw error;
});
