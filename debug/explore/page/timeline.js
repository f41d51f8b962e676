// A lane for each kind of exception and each source of interrupts, along the instruction count.
"use strict";

const MIN_ZOOM = 16; // instructions
const DRAG_PIXELS = 4;
const HIT_PIXELS = 5;
const TICK_PIXELS = 130;

const isInterrupt = (lane) => lane.kind === "IRQ" || lane.kind === "FIQ";

const laneName = (lane) => [lane.kind, lane.source, lane.device]
  .filter((word) => word !== undefined && word !== "-").join(" ");

function describeEvent(lane, event) {
  const name = nameAt(event.pc, event.owner);
  const detail = isInterrupt(lane) ? `guest time ${(event.detail / 1e6).toFixed(6)} s`
    : {"SVC": `r7 = ${event.detail}`, "Data Abort": `address ${hex(event.detail)}`}[lane.kind];

  return [`${laneName(lane)} at ${name}`, `after ${counted(event.at, "instruction")}`, detail]
    .filter(Boolean).join("\n");
}

class Timeline {
  constructor(run) {
    const lanes = [...run.lanes.filter(isInterrupt), ...run.lanes.filter((l) => !isInterrupt(l))];
    const userInsns = run.userBins.reduce((sum, count) => sum + count, 0);

    this.run = run;
    this.lanes = userInsns ? [{kind: "User mode", bins: run.userBins, count: userInsns}] : [];
    this.lanes.push(...lanes);
    this.ticks = element("div.ticks", {});
    select("#lanes").append(...this.lanes.map((lane) => this.laneRow(lane)));
    if (lanes.length === 0) {
      select("#timeline summary .hint").textContent = "none was taken";
    }
    select("#axis").append(element("div.lane", {}, element("span.hint", {}, "instructions"),
      element("span", {}), this.ticks));
    select("#zoom-out").onclick = () => this.zoom(0, Infinity);
    this.zoom(0, Infinity);
    new ResizeObserver(() => this.draw()).observe(this.ticks);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  laneRow(lane) {
    lane.canvas = element("canvas", {
      onpointerdown: (event) => this.press(lane, event),
      onpointermove: (event) => this.move(lane, event),
      onpointerup: (event) => this.release(lane, event),
      onpointercancel: () => this.endDrag(),
      onpointerleave: () => { select("#tooltip").hidden = true; },
    });
    const total = lane.events ? brief(lane.count) : percent(lane.count, this.run.insns);

    return element("div.lane", {}, element("span", {}, laneName(lane)),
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

  // Only a lane's latest events are kept one by one. Before this, there are just the bins.
  detailStart(lane) {
    if (!lane.events?.length) {
      return Infinity;
    }
    const binWidth = this.run.binWidth;

    return lane.events.length === lane.count ? 0
      : (Math.floor(lane.events[0].at / binWidth) + 1) * binWidth;
  }

  // How many fall in each column.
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
    const columns = this.histogram(lane, Math.ceil(canvas.clientWidth / 2));
    const most = lane.events ? Math.max(...columns) : (this.end - this.start) / columns.length;
    const least = lane.events ? 0.4 : 0; // a single event must show beside a flood
    const colour = !lane.events ? "--user" : isInterrupt(lane) ? "--interrupt"
      : lane.kind === "SVC" ? "--call" : "--fault";
    const context = Object.assign(canvas, {width: 2 * columns.length, height: 16}).getContext("2d");

    context.fillStyle = getComputedStyle(canvas).getPropertyValue(colour);
    columns.forEach((count, x) => {
      const height = count && canvas.height * (least + (1 - least) * count / most);

      context.fillRect(2 * x, canvas.height - height, 2, height);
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

  describeBin(lane, clientX) {
    const width = this.run.binWidth;
    const bin = Math.floor(this.insnsAt(lane, clientX) / width);
    const count = bin * width < this.detailStart(lane) && lane.bins[bin];

    return count && `${laneName(lane)}: ${exact(count)}\n` +
      `in the ${counted(width, "instruction")} from ${exact(bin * width)}`;
  }

  press(lane, pointer) {
    this.dragStart = pointer.clientX;
    lane.canvas.setPointerCapture(pointer.pointerId);
  }

  move(lane, pointer) {
    const event = this.eventNear(lane, pointer.clientX);
    const text = event ? describeEvent(lane, event) : this.describeBin(lane, pointer.clientX);
    const tooltip = Object.assign(select("#tooltip"), {textContent: text || "", hidden: !text});
    const range = select("#zoom-range");

    tooltip.style.left = "0"; // so that the window's edge does not narrow it
    tooltip.style.left = `${Math.min(pointer.clientX, innerWidth - tooltip.offsetWidth - 8)}px`;
    tooltip.style.top = `${pointer.clientY + 16}px`;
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
      this.showCode(event);
    }
  }

  endDrag() {
    this.dragStart = undefined;
    select("#zoom-range").hidden = true;
  }

  // An interrupt comes between blocks, so the one that ran last may not hold its PC.
  showCode({block, pc}) {
    const holdsPc = (item) => item && addressInBlock(item, pc) !== undefined;
    const target = holdsPc(block) ? block : this.run.hottestBlocks.find(holdsPc) ?? block;

    if (target) {
      location.hash = blockUrl(target, addressInBlock(target, pc));
    }
  }
}
