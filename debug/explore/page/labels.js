// The names of functions and blocks, as the lists and the links show them.
/* global element, breakable, blockUrl */
/* exported variantsOf, nameLabel, blockAnchor */
"use strict";

// A label and a tooltip for each bit of BlockVariant in tcg/target.h, in the same order.
const VARIANTS = [
  ["no speculation", "Each memory access is checked on its own, and msr goes through a helper"],
  ["small window", "The page is mapped in pieces, so the block spans at most 1 KiB"],
  ["any flags", "The flags on entry do not come from a subtraction"],
];
const RUN_ALONE = 8;

const variantsOf = (block) => block.variant & RUN_ALONE
  ? [["run alone", "Interpreted: a step, a store to code, or a device or timer under -icount"]]
  : VARIANTS.filter((_, bit) => block.variant >> bit & 1);

// The style sheet adds two marks after the name: the variants, which tell apart blocks at one
// address, and a dagger if the page lacks the translation.
function nameLabel(item, tag = "span", properties = {}) {
  const label = element(`${tag}.name`, properties, ...breakable(item.name));

  label.classList.toggle("partial", !item.isFull);
  if (item.variant) {
    label.dataset.variant = variantsOf(item).map(([name]) => name).join(", ");
  }
  return label;
}

const blockAnchor = (run, block, address) =>
  nameLabel(block, "a", {href: blockUrl(run, block, address), tabIndex: -1});
