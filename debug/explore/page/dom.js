// Building elements and formatting numbers. Text only ever enters the page as text nodes.
/* exported select, element, breakable, isOneColumn, hex, exact, counted, percent, brief */
"use strict";

const select = (selector) => document.querySelector(selector);

// Creates an element. For example, element("a.row", {href: "#"}, "text") gives
// <a class="row" href="#">text</a>.
function element(tagAndClasses, properties, ...children) {
  const [tag, ...classes] = tagAndClasses.split(".");
  const result = Object.assign(document.createElement(tag), properties);

  result.classList.add(...classes);
  result.append(...children);
  return result;
}

// Splits a name into child nodes with <wbr> between them, so that a long name can wrap after "_"
// and before "+" or ".".
const breakable = (name) =>
  name.split(/(?<=[^_]_)|(?=[+.])/).flatMap((word, i) => i ? [element("wbr", {}), word] : [word]);

// In a small window the style sheet puts the block below the lists, and the whole page scrolls.
const isOneColumn = () => getComputedStyle(document.body).display === "block";

const hex = (value) => "0x" + value.toString(16).padStart(8, "0");
const exact = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count, noun) => `${exact(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (part, whole) => (100 * part / (whole || 1)).toFixed(1) + "%";

// A count in few characters, such as "12.35 M".
function brief(count) {
  const [size, unit] = [[1e12, "T"], [1e9, "G"], [1e6, "M"]].find(([at]) => count >= at) ?? [];

  return size ? `${(count / size).toPrecision(4)} ${unit}` : exact(count);
}
