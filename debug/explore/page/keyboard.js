// A long list is a single stop for the Tab key, and the arrow keys move within it.
/* exported arrowGroup, setTabStop */
"use strict";

const ITEMS_IN_A_PAGE = 10;

// The elements of a list item that can take the focus. Each must have a tabindex attribute.
const focusablesOf = (item) =>
  [item, ...item.querySelectorAll("[tabindex]")].filter((node) => node.hasAttribute("tabindex"));

// Makes `item` the one item of the group that the Tab key stops at.
function setTabStop(group, item = group.firstElementChild) {
  group.querySelectorAll("[tabindex='0']").forEach((node) => { node.tabIndex = -1; });
  if (item) {
    focusablesOf(item).forEach((node) => { node.tabIndex = 0; });
  }
}

function moveFocus(items, event) {
  const at = items.findIndex((item) => item.contains(event.target));
  const next = {
    ArrowUp: at - 1,
    ArrowDown: at + 1,
    PageUp: at - ITEMS_IN_A_PAGE,
    PageDown: at + ITEMS_IN_A_PAGE,
    Home: 0,
    End: items.length - 1,
  }[event.key];
  const item = items[Math.max(0, Math.min(next, items.length - 1))];

  // At either end of the list the browser handles the key, so that the rest of a tall item can be
  // scrolled into view.
  if (item && item !== items[at] && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    focusablesOf(item)[0].focus({preventScroll: true});
    item.scrollIntoView({block: "nearest"});
  }
}

// Lets the arrow keys move the focus among the children of `group`.
function arrowGroup(group) {
  group.addEventListener("keydown", (event) => moveFocus([...group.children], event));
  group.addEventListener("focusin", (event) =>
    setTabStop(group, [...group.children].find((item) => item.contains(event.target))));
  setTabStop(group);
  return group;
}
