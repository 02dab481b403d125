// The run: its overview, held whole, and its ticks, decoded a chunk at a time.

const KEPT_CHUNKS = 8;
const ROW_ERROR = 2 ** -16; // twice the relative rounding of A and B
const FLAG = { enforced: 1, hard: 2, inside: 4, zone: 8 };

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const range = (count) => Array.from({ length: count }, (_, i) => i);

/** The index of the last of the rising `values` that is at most `value`, or else 0. */
function lastAtMost(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

class Run {
  static async open() {
    const texts = (kind) => document.querySelectorAll(`script.${kind}`);
    return new Run(await unpack(texts("overview")[0].text), texts("chunk"), texts("shapes"));
  }

  constructor(overview, chunkElements, shapeElements) {
    Object.assign(this, overview);
    this.series = overview.columns;
    this.length = this.series.t.length;
    this.duration = this.series.t[this.length - 1];
    this.period = this.setting("dt");
    this.lanes = lanesOf(this.series);
    this.chunkElements = chunkElements;
    this.chunks = new Map();
    this.shapes = new ShapeBlocks(shapeElements);
    this.footprint = JSON.parse(this.setting("footprint") || "[]");
  }

  setting(name) {
    return this.settings[name].value;
  }

  indexAt(time) {
    return lastAtMost(this.series.t, time);
  }

  /** The time at which a tick gives way to the next. */
  endOf(index) {
    return index + 1 < this.length ? this.series.t[index + 1] : this.duration + this.period;
  }

  /** The nearest tick in `direction` at which a spell or a stop begins or ends, if there is one. */
  changeFrom(index, direction, slot) {
    const lanes = this.lanes.filter((lane) => lane.slot === slot);
    const spells = (lanes.length ? lanes : this.lanes).flatMap((lane) =>
      lane.disregarded.concat(lane.inside),
    );
    let nearest = Infinity;
    for (const { first, last } of lanes.length ? spells : spells.concat(this.stops)) {
      for (const edge of [first, last + 1]) {
        const steps = (edge - index) * direction;
        if (steps > 0 && edge < this.length) nearest = Math.min(nearest, steps);
      }
    }
    return nearest < Infinity ? index + nearest * direction : index;
  }

  /** The latest tick up to `index` that has a scene, or -1. */
  lastSeen(index) {
    while (index >= 0 && !this.series.hasScene[index]) index--;
    return index;
  }

  async tick(index) {
    const number = lastAtMost(this.chunkStarts, index);
    const chunk = await this.chunk(number);
    const tick = readTick(this, chunk, index - this.chunkStarts[number], index);
    tick.shapes = await this.shapes.place(tick.shapes, tick.zones);
    return tick;
  }

  chunk(number) {
    const chunk = this.chunks.get(number) ?? unpack(this.chunkElements[number].text);
    this.chunks.delete(number); // a Map keeps its order, so the least recently used comes first
    this.chunks.set(number, chunk);
    if (this.chunks.size > KEPT_CHUNKS) this.chunks.delete(this.chunks.keys().next().value);
    return chunk;
  }
}

/** A lane for each row that was ever disregarded or entered, in the order of that happening. */
function lanesOf(series) {
  const lanes = new Map();
  for (const kind of ["disregarded", "inside"]) {
    const column = series[kind];
    const count = column.length / 3;
    for (let i = 0; i < count; i++) {
      const [slot, first, last] = [column[i], column[count + i], column[2 * count + i]];
      if (!lanes.has(slot)) lanes.set(slot, { slot, first, disregarded: [], inside: [] });
      const lane = lanes.get(slot);
      lane[kind].push({ first, last });
      lane.first = Math.min(lane.first, first);
    }
  }
  return [...lanes.values()].sort((a, b) => a.first - b.first || a.slot - b.slot);
}

function readTick(run, chunk, offset, index) {
  const fields = chunk.ticks[offset];
  const tick = { ...fields, index };
  for (const name of ["u", "uRef", "uSelection", "twist"]) tick[name] = fields[name].map(Number);
  tick.rows = readRows(run, chunk, offset, tick);
  tick.zones = tick.rows.filter((row) => row.core);
  tick.hardConflict = fields.hardConflict.map((i) => tick.rows[i]);
  for (const [row, nu] of fields.droppedNu) tick.rows[row].nu = Number(nu);
  for (const [row, rule, barrier] of fields.eased)
    tick.rows[row].eased = { rule, barrier: Number(barrier) };
  for (const [row, members, multipliers, sum] of fields.conflicts) {
    tick.rows[row].conflict = {
      rows: members.map((i) => tick.rows[i]),
      multipliers: multipliers.map(Number),
      sum: Number(sum),
    };
  }
  tick.position = [run.series.x[index], run.series.y[index]];
  tick.heading = run.series.heading[index];
  tick.route = chunk.routes[fields.route];
  tick.plan = fields.plan === null ? [] : readPlan(chunk, fields.plan);
  return tick;
}

function readRows(run, chunk, offset, tick) {
  const { columns, origin } = chunk;
  const start = chunk.ticks.slice(0, offset).reduce((sum, { rowCount }) => sum + rowCount, 0);
  let vertex = 0;
  for (let i = 0; i < start; i++) vertex += columns.corners[columns.place[i]];
  const inputs = range(tick.inputs).map((k) => columns[`a${k}`]);
  return range(tick.rowCount).map((i) => {
    const at = columns.place[start + i];
    const [slot, flags] = [columns.slot[at], columns.flags[at]];
    const row = {
      slot,
      entry: run.roster[slot],
      a: inputs.map((column) => column[at]),
      b: columns.b[at],
      weight: columns.weight[at],
      priority: columns.priority[at],
      enforced: Boolean(flags & FLAG.enforced),
      hard: Boolean(flags & FLAG.hard),
      inside: Boolean(flags & FLAG.inside),
    };
    row.nu = tick.uSelection.length ? slack(row, tick.uSelection) : NaN;
    if (flags & FLAG.zone) {
      const [x, y] = [origin[0] + columns.x[at], origin[1] + columns.y[at]];
      const corner = () => [x + columns.vertexX[vertex], y + columns.vertexY[vertex++]];
      row.center = [x, y];
      row.core = columns.corners[at] ? range(columns.corners[at]).map(corner) : [row.center];
      row.radius = columns.radius[at];
      row.clearance = columns.clearance?.[at];
      row.velocity = [columns.vx[at], columns.vy[at]];
    }
    return row;
  });
}

/** How far the rounding of a row can move its slack at u. */
function slackError({ a, b }, u) {
  return ROW_ERROR * a.reduce((sum, value, k) => sum + Math.abs(value * u[k]), Math.abs(b));
}

/** B - A u, without the digits that are only rounding. */
function slack(row, u) {
  const value = row.b - dot(row.a, u);
  const unit = 10 ** Math.ceil(Math.log10(slackError(row, u)));
  return unit > 0 && unit < Infinity ? Math.round(value / unit) * unit : value;
}

function readPlan({ planSizes, columns, origin }, number) {
  const start = planSizes.slice(0, number).reduce((sum, size) => sum + size, 0);
  return range(planSizes[number]).map((i) => [
    origin[0] + columns.planX[start + i],
    origin[1] + columns.planY[start + i],
  ]);
}
