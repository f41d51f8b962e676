// Navigation between blocks. Each visit gets an entry in the browser's history. Back and Forward
// restore the page as it was left: the search, the choices, the focus and every scroll position.
/* global select, element, isOneColumn, readListing, readUrl, showBlock, showNoBlock, revealBlock,
   focusBlock, Lists */
/* exported Router */
"use strict";

const MAX_SAVED_ENTRIES = 100;

function saveScrollPositions() {
  const boxes = [...document.querySelectorAll("html, main, .list, .links div")];
  const positions = boxes.map((box) => [box.scrollLeft, box.scrollTop]);

  return () => boxes.forEach((box, i) => box.scrollTo(...positions[i]));
}

class Router {
  constructor(run) {
    this.run = run;
    this.lists = new Lists(run, (url, change) => this.open(url, change));
    this.saved = new Map(); // from a history entry's key to a function that restores its page
    this.entry = null; // the current entry's key; null while its block is being unpacked
    // Counts navigations, so that a block that is slow to unpack cannot replace a later one.
    this.generation = 0;
    history.scrollRestoration = "manual";
    addEventListener("popstate", () => this.arrive());
    addEventListener("click", (event) => this.followLink(event));
  }

  // The key of the current history entry. It is random because the history survives a reload, after
  // which a counter would repeat old keys.
  static currentKey() {
    if (history.state === null) {
      history.replaceState(Math.random(), "");
    }
    return history.state;
  }

  followLink(event) {
    const link = event.target.closest("a[href^='#']");

    if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey && !event.altKey) {
      event.preventDefault();
      this.open(link.hash);
    }
  }

  // `changeLists` belongs to the new entry, so it runs after the old one has been saved.
  open(url, changeLists) {
    this.leave();
    if (url !== location.hash) {
      history.pushState(null, "", url);
    }
    changeLists?.();
    this.show();
  }

  // Called after Back or Forward, or when the user has edited the URL.
  arrive() {
    this.leave();

    const restore = this.saved.get(Router.currentKey());

    if (restore) {
      this.generation++;
      this.entry = Router.currentKey();
      restore();
    } else {
      this.show();
    }
  }

  // Saves the state of the page under the current history entry.
  leave() {
    if (this.entry === null) {
      return;
    }
    const restoreLists = this.lists.save();
    const restoreScrollPositions = saveScrollPositions();
    const block = [...select("#block").childNodes];
    const focused = document.activeElement;

    this.saved.delete(this.entry); // so that it counts as the newest
    this.saved.set(this.entry, () => {
      restoreLists();
      select("#block").replaceChildren(...block);
      focused.focus({preventScroll: true});
      restoreScrollPositions();
    });
    if (this.saved.size > MAX_SAVED_ENTRIES) {
      this.saved.delete(this.saved.keys().next().value);
    }
    this.entry = null;
  }

  // Shows what the URL names.
  async show() {
    const generation = ++this.generation;
    const place = readUrl(this.run, location.hash);
    const instructions = place.block && await readListing(place.block);

    if (generation !== this.generation) {
      return;
    }
    // In the two-column layout a list or a lane keeps the focus, so that one key moves on to its
    // next item.
    const keepsFocus = !isOneColumn() && document.activeElement.closest(".list, #lanes");

    this.lists.markBlock(place.block);
    if (place.block) {
      showBlock(this.run, place, instructions, this.lists.codePattern);
    } else if (place.problem) {
      showNoBlock(this.run, place);
    } else {
      select("#block").replaceChildren(element("p.hint", {}, "No code has run."));
    }
    this.entry = Router.currentKey();
    if (location.hash) {
      revealBlock();
      if (!keepsFocus) {
        focusBlock();
      }
    }
  }
}
