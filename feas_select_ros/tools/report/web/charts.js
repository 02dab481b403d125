// The whole run against time: stops, a few series, and a lane for each zone that was disregarded.
// These are redrawn only when the view changes. Playing moves just the cursor and the readings.

const AXIS_HEIGHT = 26; // the times, and under them the stops
const CHART_HEIGHT = 40;
const RANGE_WIDTH = 52; // right of each chart, for its least and greatest value
const LANE_HEIGHT = 14;
const LANES_IN_VIEW = 12;

const CHARTS = [
  { key: "dropped", name: "disregarded", colour: COLOUR.disregarded, text: figure },
  { key: "nu", name: "least ν*", colour: COLOUR.inside, text: figure },
  { key: "margin", name: "margin", colour: COLOUR.goal, text: figure },
  { key: "solveTime", name: "solve time", colour: COLOUR.enforced, text: timeSpan, log: true },
];

/** For each of `width` pixels, the least and greatest value of the ticks that it covers. */
function envelope(values, first, last, pixelOf, width) {
  const [low, high] = [Infinity, -Infinity].map((v) => new Float64Array(width).fill(v));
  for (let i = first; i <= last; i++) {
    const from = Math.max(0, Math.floor(pixelOf(i)));
    const to = Math.min(width - 1, Math.floor(pixelOf(i + 1)));
    for (let x = from; x <= to; x++) {
      if (values[i] < low[x]) low[x] = values[i];
      if (values[i] > high[x]) high[x] = values[i];
    }
  }
  return [low, high];
}

class Timeline {
  constructor(run, seek, select) {
    Object.assign(this, { run, index: 0, slot: null });
    this.whole = run.endOf(run.length - 1);
    [this.start, this.span] = [0, this.whole];
    [this.charts, this.lanes, this.scroller] = ["charts", "lanes", "lane-scroll"].map(byId);
    this.layOut();
    const zoomAtCursor = (factor) => this.zoom(factor, run.series.t[this.index]);
    addZoomButtons(byId("time-zoom"), "the timeline", zoomAtCursor, () => this.look(0, this.whole));
    new ResizeObserver(() => this.redraw()).observe(this.lanes);
    this.scroller.onscroll = () => this.drawLanes();
    byId("tracks").addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    for (const canvas of [this.charts, this.lanes]) {
      canvas.onpointerdown = (event) => {
        canvas.setPointerCapture(event.pointerId);
        const lane = canvas === this.lanes ? this.laneAt(event.offsetY) : undefined;
        if (lane) select(lane.slot);
        if (lane || event.offsetX >= this.left) seek(this.indexAt(event.offsetX, lane));
        this.pressedAt = event.offsetX;
      };
      canvas.onpointermove = (event) => {
        if (canvas === this.lanes) canvas.title = this.labelOf(this.laneAt(event.offsetY));
        if (!canvas.hasPointerCapture(event.pointerId) || !event.buttons) return;
        if (Math.abs(event.offsetX - this.pressedAt) <= DRAG_PIXELS) return;
        this.pressedAt = Infinity;
        seek(this.indexAt(event.offsetX));
      };
    }
  }

  layOut() {
    const count = Math.max(1, this.run.lanes.length);
    const inView = `${Math.min(count, LANES_IN_VIEW + 0.5) * LANE_HEIGHT}px`;
    this.charts.style.height = `${AXIS_HEIGHT + CHARTS.length * CHART_HEIGHT + 4}px`;
    this.lanes.style.height = this.scroller.style.height = inView;
    byId("lane-space").style.height = `${count * LANE_HEIGHT}px`;
    if (count > LANES_IN_VIEW) setText(byId("lane-count"), `scroll for all ${count} lanes`);
    this.readings = CHARTS.map(({ name }, i) => {
      const reading = element("b");
      const box = byId("readings").appendChild(element("div", name, reading));
      box.style.top = `${AXIS_HEIGHT + i * CHART_HEIGHT + 5}px`;
      return reading;
    });
    this.measure();
  }

  measure() {
    this.left = this.lanes.clientWidth < 500 ? 84 : 132;
    this.width = Math.max(1, this.lanes.clientWidth - this.left - RANGE_WIDTH);
  }

  toPixel(time) {
    return this.left + ((time - this.start) / this.span) * this.width;
  }

  toTime(x) {
    return this.start + ((x - this.left) / this.width) * this.span;
  }

  laneAt(y) {
    return this.run.lanes[Math.floor((y + this.scroller.scrollTop) / LANE_HEIGHT)];
  }

  labelOf(lane) {
    return lane ? this.run.roster[lane.slot].label : "";
  }

  /** The tick at a pixel. In a lane, a near miss lands in the spell, and the name in the first. */
  indexAt(x, lane) {
    if (lane && x < this.left) return lane.first;
    const index = this.run.indexAt(this.toTime(x));
    const miss = (i) => Math.abs(this.toPixel(this.run.series.t[i]) - x);
    const near = (lane ? lane.disregarded.concat(lane.inside) : [])
      .map(({ first, last }) => clamp(index, first, last))
      .filter((i) => i === index || miss(i) <= DRAG_PIXELS);
    return near.sort((a, b) => Math.abs(a - index) - Math.abs(b - index))[0] ?? index;
  }

  onWheel(event) {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) this.zoom(wheelFactor(event), this.toTime(event.offsetX));
    else if (this.span < this.whole && Math.abs(sideways) >= Math.abs(event.deltaY)) {
      this.look(this.toTime(this.left + sideways), this.span);
    } else return;
    event.preventDefault();
  }

  zoom(factor, anchor) {
    const span = clamp(this.span / factor, 10 * this.run.period, this.whole);
    this.look(anchor - ((anchor - this.start) * span) / this.span, span);
  }

  look(start, span) {
    [this.start, this.span] = [clamp(start, 0, this.whole - span), span];
    this.redraw();
  }

  show(index, slot) {
    const time = this.run.series.t[index];
    const [moved, reselected] = [index !== this.index, slot !== this.slot];
    Object.assign(this, { index, slot });
    const outOfView = time < this.start || time > this.start + this.span;
    if (moved && outOfView) this.look(time - this.span / 4, this.span);
    if (reselected) this.revealLane();
    CHARTS.forEach(({ key, text }, i) =>
      setText(this.readings[i], text(this.run.series[key][index])),
    );
    this.placeCursor();
  }

  revealLane() {
    const top = this.run.lanes.findIndex(({ slot }) => slot === this.slot) * LANE_HEIGHT;
    const { scrollTop, clientHeight } = this.scroller;
    if (top >= 0) this.scroller.scrollTop = clamp(scrollTop, top + LANE_HEIGHT - clientHeight, top);
    this.drawLanes();
  }

  placeCursor() {
    const x = this.toPixel(this.run.series.t[this.index]);
    byId("cursor").hidden = x < this.left || x > this.left + this.width;
    byId("cursor").style.transform = `translateX(${x}px)`;
  }

  redraw() {
    this.measure();
    const pen = freshContext(this.charts);
    const gap = (70 / this.width) * this.span;
    for (const time of roundNumbers(this.start, this.start + this.span, gap)) {
      const x = this.toPixel(time);
      pen.fillStyle = COLOUR.ground;
      pen.fillRect(x, 14, 1, this.charts.clientHeight);
      caption(pen, `${figure(time, 10)} s`, [x, 7], "center", COLOUR.quiet);
    }
    if (this.run.stops.length) caption(pen, "stopped", [0, 20], "left");
    this.drawSpells(pen, this.run.stops, 16, 8, COLOUR.ink);
    CHARTS.forEach((chart, i) => this.drawChart(pen, chart, AXIS_HEIGHT + i * CHART_HEIGHT));
    this.drawLanes();
    this.placeCursor();
  }

  /** A series as its envelope, so that no spike is lost. Infinite values lie on the edge. */
  drawChart(pen, { key, colour, text, log }, top) {
    const { run } = this;
    const [first, last] = [run.indexAt(this.start), run.indexAt(this.start + this.span)];
    const pixelOf = (i) => this.toPixel(run.series.t[i] ?? this.whole) - this.left;
    const [low, high] = envelope(run.series[key], first, last, pixelOf, this.width);
    const scaled = log ? Math.log : Number;
    const finite = [...low, ...high, ...(log ? [] : [0])].filter((v) => Number.isFinite(scaled(v)));
    const [least, most] = [Math.min(...finite), Math.max(...finite)];
    const extent = scaled(most) - scaled(least) || 1;
    const share = (value) => clamp((scaled(value) - scaled(least)) / extent || 0, 0, 1);
    const yOf = (value) => top + CHART_HEIGHT - 4 - share(value) * (CHART_HEIGHT - 9);
    pen.fillStyle = COLOUR.rule;
    pen.fillRect(0, top + CHART_HEIGHT, this.left + this.width, 1);
    pen.fillStyle = colour;
    low.forEach((value, x) => {
      if (value <= high[x])
        pen.fillRect(this.left + x, yOf(high[x]), 1, yOf(value) - yOf(high[x]) + 1.5);
    });
    if (!finite.length) return;
    for (const value of new Set([least, most])) {
      const at = [this.left + this.width + 4, clamp(yOf(value), top + 8, top + CHART_HEIGHT - 7)];
      caption(pen, text(Number(value.toPrecision(3))), at, "left", COLOUR.quiet);
    }
  }

  drawSpells(pen, spells, top, height, colour) {
    pen.fillStyle = colour;
    for (const { first, last } of spells) {
      const from = Math.max(this.left, this.toPixel(this.run.series.t[first]));
      const to = Math.min(this.left + this.width, this.toPixel(this.run.endOf(last)));
      if (to >= from) pen.fillRect(from, top, Math.max(1.5, to - from), height);
    }
  }

  drawLanes() {
    const pen = freshContext(this.lanes);
    const { scrollTop } = this.scroller;
    const first = Math.floor(scrollTop / LANE_HEIGHT);
    if (!this.run.lanes.length) {
      caption(pen, "No zone was ever disregarded or entered.", [0, 7], "left", COLOUR.quiet);
    }
    this.run.lanes.slice(first, first + LANES_IN_VIEW + 2).forEach((lane, i) => {
      const top = (first + i) * LANE_HEIGHT - scrollTop;
      pen.fillStyle =
        lane.slot === this.slot ? COLOUR.marked : (first + i) % 2 ? "#fff" : COLOUR.ground;
      pen.fillRect(0, top, this.left + this.width, LANE_HEIGHT);
      Object.assign(pen, { fillStyle: COLOUR.ink, textAlign: "left" });
      pen.fillText(
        shorten(this.labelOf(lane), Math.floor(this.left / 6.5)),
        2,
        top + 7.5,
        this.left - 6,
      );
      this.drawSpells(pen, lane.disregarded, top + 2, 7, COLOUR.disregarded);
      this.drawSpells(pen, lane.inside, top + 9, 4, COLOUR.inside);
    });
  }
}
