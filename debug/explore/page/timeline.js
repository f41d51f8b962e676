// The chart of exceptions over time, where time is the instruction count. Each kind of exception
// and each source of interrupts has a lane (a row).
/* global select, element, exact, percent, brief, arrowGroup, isInterrupt, laneName, laneMeaning,
   describeEvent, describeBin, whyOnlyCounted, placeOfEvent, blockUrl */
/* exported Timeline */
"use strict";

const MIN_ZOOM = 16; // instructions
const DRAG_PIXELS = 4; // a shorter drag counts as a click
const HIT_PIXELS = 5; // how near the pointer must be to an event
const TICK_PIXELS = 130; // the least distance between two marks on the axis
const COLUMN_PIXELS = 2;
const KEY_ZOOM = 4; // the factor by which + and - zoom
const PALE = 0.35; // the opacity of bars whose events are only counted

class Timeline {
  // `open` takes the URL of a block to show.
  constructor(run, open) {
    const lanes = [...run.lanes.filter(isInterrupt), ...run.lanes.filter((l) => !isInterrupt(l))];
    const userInsns = run.userBins.reduce((sum, count) => sum + count, 0);

    this.run = run;
    this.open = open;
    this.lanes = userInsns ? [{kind: "User mode", bins: run.userBins, count: userInsns}] : [];
    this.lanes.push(...lanes);
    this.ticks = element("div.ticks", {});
    select("#lanes").append(...this.lanes.map((lane) => this.laneRow(lane)));
    arrowGroup(select("#lanes"));
    this.explainPaleBars(lanes);
    if (lanes.length === 0) {
      select("#timeline summary .hint").textContent = "none was taken";
    }
    select("#axis").append(element("div.lane", {}, element("span.hint", {}, "instructions"),
      element("span", {}), this.ticks));
    select("#zoom-out").onclick = () => this.zoom(0, Infinity);
    this.zoom(0, Infinity);
    new ResizeObserver(() => this.draw()).observe(this.ticks);
    addEventListener("scroll", () => this.hideTooltip());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  explainPaleBars(lanes) {
    const truncated = lanes.find((lane) => lane.events.length < lane.count);

    if (truncated) {
      Object.assign(select("#pale-bars"),
        {hidden: false, textContent: `Pale bars cannot be clicked: ${whyOnlyCounted(truncated)}.`});
    }
  }

  laneRow(lane) {
    lane.canvas = element("canvas", {
      onpointerdown: (event) => this.press(lane, event),
      onpointermove: (event) => this.move(lane, event),
      onpointerup: (event) => this.release(lane, event),
      onpointercancel: () => this.endDrag(),
      onpointerleave: (event) => event.pointerType === "touch" || this.hideTooltip(),
    });
    const total = lane.events ? brief(lane.count) : percent(lane.count, this.run.insns);
    const keyboard = {
      tabIndex: -1,
      onkeydown: (event) => this.pressKey(lane, event),
      onblur: () => this.hideTooltip(),
    };

    return element("div.lane", keyboard,
      element("span", {}, laneName(lane), " ", element("span.hint", {}, laneMeaning(lane))),
      element("span.number", {}, total), lane.canvas);
  }

  zoom(start, end) {
    const limit = this.run.insns + 1;

    this.start = Math.max(0, Math.floor(Math.min(start, limit - MIN_ZOOM)));
    this.end = Math.min(limit, Math.max(Math.ceil(end), this.start + MIN_ZOOM));
    select("#zoom-out").hidden = this.start === 0 && this.end === limit;
    this.draw();
  }

  fractionAt(insns) {
    return (insns - this.start) / (this.end - this.start);
  }

  insnsAt(lane, clientX) {
    const box = lane.canvas.getBoundingClientRect();

    return this.start + (clientX - box.left) / box.width * (this.end - this.start);
  }

  // The time from which a lane's events are known individually. For earlier times the page has only
  // the counts in the bins.
  detailStart(lane) {
    if (!lane.events?.length) {
      return Infinity;
    }
    const binWidth = this.run.binWidth;

    return lane.events.length === lane.count ? 0
      : (Math.floor(lane.events[0].at / binWidth) + 1) * binWidth;
  }

  // How many of the lane's events fall into each of `width` columns.
  histogram(lane, width) {
    const columns = new Float64Array(width);
    const detailStart = this.detailStart(lane);
    const binWidth = this.run.binWidth;

    lane.bins.forEach((count, bin) => {
      const left = this.fractionAt(bin * binWidth) * width;
      const right = this.fractionAt((bin + 1) * binWidth) * width;
      const end = bin * binWidth < detailStart ? Math.min(width, right) : 0;

      for (let x = Math.max(0, Math.floor(left)); x < end; x++) {
        columns[x] += count * (Math.min(right, x + 1) - Math.max(left, x)) / (right - left);
      }
    });
    for (const {at} of lane.events ?? []) {
      if (at >= Math.max(detailStart, this.start) && at < this.end) {
        columns[Math.floor(this.fractionAt(at) * width)]++;
      }
    }
    return columns;
  }

  drawLane(lane) {
    const canvas = lane.canvas;
    const columns = this.histogram(lane, Math.ceil(canvas.clientWidth / COLUMN_PIXELS));
    const most = lane.events ? Math.max(...columns) : (this.end - this.start) / columns.length;
    // The least height of a bar, as a fraction, so that one event is visible next to thousands.
    const least = lane.events ? 0.4 : 0;
    const colour = !lane.events ? "--user" : isInterrupt(lane) ? "--interrupt"
      : lane.kind === "SVC" ? "--call" : "--fault";
    const firstClickable = this.fractionAt(this.detailStart(lane)) * columns.length;
    const size = {width: COLUMN_PIXELS * columns.length, height: canvas.clientHeight};
    const context = Object.assign(canvas, size).getContext("2d");

    context.fillStyle = getComputedStyle(canvas).getPropertyValue(colour);
    columns.forEach((count, x) => {
      const height = count && canvas.height * (least + (1 - least) * count / most);

      context.globalAlpha = lane.events && x + 1 <= firstClickable ? PALE : 1;
      context.fillRect(COLUMN_PIXELS * x, canvas.height - height, COLUMN_PIXELS, height);
    });
  }

  drawTicks() {
    const least = Math.max(1, (this.end - this.start) * TICK_PIXELS / this.ticks.clientWidth);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => power * factor >= least);

    this.ticks.replaceChildren();
    for (let at = Math.ceil(this.start / step) * step; at < this.end - least / 2; at += step) {
      const tick = element("span", {}, step >= 1e6 && at ? `${exact(at / 1e6)} M` : exact(at));

      tick.style.left = `${100 * this.fractionAt(at)}%`;
      this.ticks.append(tick);
    }
  }

  draw() {
    if (this.ticks.clientWidth > 0) {
      this.lanes.forEach((lane) => this.drawLane(lane));
      this.drawTicks();
    }
  }

  eventNear(lane, clientX) {
    const at = this.insnsAt(lane, clientX);
    let reach = this.insnsAt(lane, clientX + HIT_PIXELS) - at;
    let nearest = null;

    for (const event of lane.events ?? []) {
      if (Math.abs(event.at - at) < reach) {
        reach = Math.abs(event.at - at);
        nearest = event;
      }
    }
    return nearest;
  }

  describeAt(lane, clientX) {
    const event = this.eventNear(lane, clientX);
    const bin = Math.floor(this.insnsAt(lane, clientX) / this.run.binWidth);

    if (event) {
      return describeEvent(this.run, lane, event);
    }
    return bin * this.run.binWidth < this.detailStart(lane) ? describeBin(this.run, lane, bin) : "";
  }

  showTooltip(text, x, y) {
    const tooltip = Object.assign(select("#tooltip"), {textContent: text, hidden: !text});

    tooltip.style.left = "0"; // so that the window's edge does not narrow it
    tooltip.style.left = `${Math.max(0, Math.min(x, innerWidth - tooltip.offsetWidth - 8))}px`;
    tooltip.style.top = `${y + 16}px`;
  }

  hideTooltip() {
    select("#tooltip").hidden = select("#cursor").hidden = true;
  }

  press(lane, pointer) {
    this.dragStart = pointer.clientX;
    lane.canvas.setPointerCapture(pointer.pointerId);
    this.move(lane, pointer); // a touch screen has no hover, so a press shows the tooltip
  }

  move(lane, pointer) {
    const range = select("#zoom-range");
    const isOnEvent = this.eventNear(lane, pointer.clientX) !== null;

    this.showTooltip(this.describeAt(lane, pointer.clientX), pointer.clientX, pointer.clientY);
    lane.canvas.style.cursor = isOnEvent ? "pointer" : "";
    range.hidden = this.dragStart === undefined;
    range.style.left = `${Math.min(this.dragStart, pointer.clientX)}px`;
    range.style.width = `${Math.abs(this.dragStart - pointer.clientX)}px`;
  }

  release(lane, pointer) {
    const from = this.dragStart ?? pointer.clientX;
    const event = this.eventNear(lane, pointer.clientX);

    this.endDrag();
    if (Math.abs(pointer.clientX - from) >= DRAG_PIXELS) {
      this.zoom(this.insnsAt(lane, Math.min(from, pointer.clientX)),
        this.insnsAt(lane, Math.max(from, pointer.clientX)));
    } else if (event) {
      this.showCode(lane, event);
    }
  }

  endDrag() {
    this.dragStart = undefined;
    select("#zoom-range").hidden = true;
  }

  // The event that an arrow key selects: the next one that is at least a column away from the
  // selected event or, if none is selected, the first in view.
  nextEvent(lane, direction) {
    const column = (this.end - this.start) * COLUMN_PIXELS / lane.canvas.clientWidth;
    const events = direction > 0 ? lane.events : [...lane.events].reverse();
    const isInView = (event) => event?.at >= this.start && event.at < this.end;

    if (!isInView(lane.current)) {
      return events.find(isInView) ?? lane.current ?? events[0];
    }
    return events.find(({at}) => (at - lane.current.at) * direction >= column) ?? events.at(-1);
  }

  // Shows `width` instructions, centred on the event that was selected with the keyboard.
  zoomAround(lane, width) {
    const middle = lane.current?.at ?? (this.start + this.end) / 2;
    const start = Math.max(0, Math.min(middle - width / 2, this.run.insns + 1 - width));

    this.zoom(start, start + width);
  }

  pointAtCurrent(lane) {
    if (lane.current.at < this.start || lane.current.at >= this.end) {
      this.zoomAround(lane, this.end - this.start);
    }
    const box = lane.canvas.getBoundingClientRect();
    const x = box.left + this.fractionAt(lane.current.at) * box.width;
    const cursor = Object.assign(select("#cursor"), {hidden: false});

    Object.assign(cursor.style, {left: `${x}px`, top: `${box.top}px`});
    this.showTooltip(describeEvent(this.run, lane, lane.current), x, box.top + 4);
  }

  pressKey(lane, key) {
    const step = (direction) => { lane.current = lane.events && this.nextEvent(lane, direction); };
    const zoomIn = () => this.zoomAround(lane, (this.end - this.start) / KEY_ZOOM);
    const action = {
      "ArrowLeft": () => step(-1),
      "ArrowRight": () => step(1),
      "+": zoomIn,
      "=": zoomIn,
      "-": () => this.zoomAround(lane, (this.end - this.start) * KEY_ZOOM),
      "0": () => this.zoom(0, Infinity),
      "Enter": () => lane.current && this.showCode(lane, lane.current),
    }[key.key];

    if (action && !key.altKey && !key.ctrlKey && !key.metaKey) {
      key.preventDefault();
      action();
      if (lane.current && key.key !== "Enter") {
        this.pointAtCurrent(lane);
      }
    }
  }

  showCode(lane, event) {
    const {block, address} = placeOfEvent(this.run, lane, event);

    if (block) {
      this.open(blockUrl(this.run, block, address));
    }
  }
}
