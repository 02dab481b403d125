// The map: zones coloured by P, the trail, the plan, the goal and the robot.

const LEAST_ZONE_PIXELS = 2;
const LEAST_ROBOT_PIXELS = 5.5;
const TRAIL_SECONDS = 30; // the rest of the path is faint, or a long run would bury the map
const MOST_NAMES = 20; // with more disregarded zones than this, their names would hide them

/** Distance from a point to a zone's rim, negative inside. */
function zoneDistance({ core, radius }, [x, y]) {
  let [nearest, left, right] = [Infinity, false, false];
  core.forEach(([ax, ay], i) => {
    const [bx, by] = core[(i + 1) % core.length];
    const [ex, ey] = [bx - ax, by - ay];
    const along = clamp(((x - ax) * ex + (y - ay) * ey) / (ex * ex + ey * ey) || 0, 0, 1);
    nearest = Math.min(nearest, Math.hypot(x - ax - along * ex, y - ay - along * ey));
    const side = ex * (y - ay) - ey * (x - ax);
    [left, right] = [left || side > 0, right || side < 0];
  });
  return (core.length > 2 && !(left && right) ? -nearest : nearest) - radius;
}

/** Adds the rim of all points within `radius` of a convex core: an arc round each corner. */
function addRim(pen, core, radius) {
  const corners = core.filter(([x, y], i) => x !== core.at(i - 1)[0] || y !== core.at(i - 1)[1]);
  if (corners.length < 2) {
    pen.moveTo(core[0][0] + radius, core[0][1]);
    return pen.arc(...core[0], radius, 0, 2 * Math.PI);
  }
  const turn = (sum, [x, y], i) => sum + corners.at(i - 1)[0] * y - corners.at(i - 1)[1] * x;
  if (corners.reduce(turn, 0) < 0) corners.reverse();
  const outward = (from, to) => Math.atan2(from[0] - to[0], to[1] - from[1]);
  corners.forEach((corner, i) => {
    const start = outward(corners.at(i - 1), corner);
    if (!i) pen.moveTo(corner[0] + radius * Math.cos(start), corner[1] + radius * Math.sin(start));
    const end = outward(corner, corners[(i + 1) % corners.length]);
    const sweep = (end - start + 4 * Math.PI) % (2 * Math.PI);
    // At a corner on a straight edge, rounding can turn no sweep into a whole turn.
    pen.arc(...corner, radius, start, start + (sweep > 1.5 * Math.PI ? 0 : sweep));
  });
  pen.closePath();
}

function hatching(pen) {
  const tile = Object.assign(element("canvas"), { width: 7, height: 7 });
  const tilePen = tile.getContext("2d");
  trace(tilePen, [
    [0, 7],
    [7, 0],
  ]);
  stroke(tilePen, COLOUR.inside);
  return pen.createPattern(tile, "repeat");
}

class MapView extends Viewport {
  constructor(run, landmarks, select) {
    super(byId("map"), byId("map-zoom"), "the map", select);
    this.run = run;
    this.home = homeBox(run.series, landmarks);
    this.hatching = hatching(this.canvas.getContext("2d"));
    this.follow = byId("follow");
    this.follow.onchange = () => this.redraw();
  }

  /** The zones are those of `seen`, the latest tick with a scene. */
  show(tick, seen, focus) {
    Object.assign(this, { tick, seen, focus });
    this.redraw();
  }

  panTo(center) {
    this.follow.checked = false;
    super.panTo(center);
  }

  fit() {
    this.follow.checked = false;
    super.fit();
  }

  /** Of the zones under a pixel, a disregarded one comes first, then the nearest centre. */
  rowAt(pixel) {
    const point = this.toPlane(pixel);
    const away = ({ center }) => Math.hypot(center[0] - point[0], center[1] - point[1]);
    const under = (zone) =>
      zoneDistance(zone, point) * this.scale < DRAG_PIXELS ||
      (zone.shape?.merged && encloses(zone.shape, point));
    return this.seen.zones
      .filter(under)
      .sort((a, b) => a.enforced - b.enforced || away(a) - away(b))[0];
  }

  draw(pen) {
    const { tick, seen } = this;
    const located = tick.position.every(Number.isFinite);
    if (this.follow.checked && located) this.center = tick.position;
    const grid = this.gridLines();
    this.drawGrid(pen, grid);
    this.drawTrail(pen, 0, this.run.length - 1, "#0003", 1);
    pen.globalAlpha = seen === tick ? 1 : 0.35;
    this.drawZones(pen);
    pen.globalAlpha = 1;
    const recent = this.run.indexAt(this.run.series.t[tick.index] - TRAIL_SECONDS);
    this.drawTrail(pen, recent, tick.index, COLOUR.robot, 1.5);
    trace(
      pen,
      tick.plan.map((point) => this.toPixel(point)),
    );
    stroke(pen, COLOUR.plan, 3);
    this.drawRoute(pen);
    this.drawGoal(pen);
    if (tick.scene) this.drawFocus(pen);
    this.drawNames(pen);
    if (located) this.drawRobot(pen);
    this.drawScales(pen, grid);
  }

  /** A row's zone, with all its pieces where those have one outline. */
  traceZone(pen, zone) {
    this.traceShape(pen, zone.shape?.merged ? zone.shape : { parts: [zone], offset: [0, 0] });
  }

  traceShape(pen, { parts, merged, offset: [dx, dy] }) {
    pen.beginPath();
    for (const { core, radius } of parts) {
      const pixels = core.map(([x, y]) => this.toPixel([x + dx, y + dy]));
      if (merged) {
        pixels.forEach((pixel, i) => pen[i ? "lineTo" : "moveTo"](...pixel));
        pen.closePath();
      } else {
        const least = core.length > 2 ? 0 : LEAST_ZONE_PIXELS;
        addRim(pen, pixels, Math.max(radius * this.scale, least));
      }
    }
  }

  drawZones(pen) {
    const layer = (zone) => 4 * zone.inside + 2 * !zone.enforced + zone.hard;
    const reach = Math.hypot(this.width, this.height) / 2 / this.scale;
    const whole = this.seen.zones.filter(
      (zone) => !zone.shape && zoneDistance(zone, this.center) < reach,
    );
    const inPieces = this.seen.shapes.map((shape) => shape.row ?? farZone(shape));
    for (const zone of [...inPieces, ...whole].sort((a, b) => layer(a) - layer(b))) {
      const colour = rowColour(zone);
      if (zone.shape) this.traceShape(pen, zone.shape);
      else this.traceZone(pen, zone);
      if (zone.shape?.merged === false) {
        fill(pen, zone.inside ? COLOUR.inside : colour);
        continue;
      }
      fill(pen, colour + (zone.hard ? "80" : zone.enforced ? "1c" : "73"));
      if (zone.inside) {
        fill(pen, this.hatching);
        stroke(pen, COLOUR.inside, 3);
      } else if (zone.enforced) stroke(pen, colour + "99");
      else stroke(pen, "#a87400", 1.5, [5, 3]);
      if (zone.velocity.some(Boolean))
        this.drawArrow(pen, zone.center, zone.velocity, colour + "99", 1);
    }
  }

  /** An arrow as long as half a second's travel. */
  drawArrow(pen, from, velocity, colour, width) {
    const [x, y] = this.toPixel([from[0] + velocity[0] / 2, from[1] + velocity[1] / 2]);
    const angle = Math.atan2(-velocity[1], velocity[0]);
    const size = Math.min(3 + 2 * width, (Math.hypot(...velocity) * this.scale) / 4);
    const barb = (turn) => [x - size * Math.cos(angle + turn), y - size * Math.sin(angle + turn)];
    trace(pen, [this.toPixel(from), [x, y], barb(0.5), [x, y], barb(-0.5)]);
    stroke(pen, colour, width);
  }

  /** The path between two ticks, without the points that would fall on the same few pixels. */
  drawTrail(pen, first, last, colour, width) {
    const { x, y, jump } = this.run.series;
    const near = 3 / this.scale;
    let [lastX, lastY, broken] = [NaN, NaN, true];
    pen.beginPath();
    for (let i = first; i <= last; i++) {
      broken ||= jump[i] === 1;
      const close = Math.abs(x[i] - lastX) + Math.abs(y[i] - lastY) < near;
      if (Number.isNaN(x[i]) || (close && !broken && i < last)) continue;
      pen[broken ? "moveTo" : "lineTo"](...this.toPixel([x[i], y[i]]));
      [lastX, lastY, broken] = [x[i], y[i], false];
    }
    stroke(pen, colour, width);
  }

  /** Its numbered points, and a line through those to come. */
  drawRoute(pen) {
    const { route } = this.seen;
    if (!route || route.state === "cancelled") return;
    const points = route.shown.map(([index, point]) => [index, this.toPixel(point)]);
    trace(
      pen,
      points.filter(([index]) => index >= route.index).map(([, pixel]) => pixel),
    );
    stroke(pen, COLOUR.goal, 1.5, [2, 4]);
    for (const [index, [x, y]] of points) {
      const colour = route.missed.includes(index) ? COLOUR.inside : COLOUR.goal;
      traceCircle(pen, [x, y], 5);
      fill(pen, index < route.index ? colour : "#fff");
      stroke(pen, colour, 1.5);
      caption(pen, String(index), [x + 7, y - 9], "left", colour);
    }
  }

  drawGoal(pen) {
    const goal = this.seen.scene?.goal;
    if (!goal) return;
    const radius = Math.max(6, this.run.setting("goal_tolerance") * this.scale);
    traceCircle(pen, this.toPixel(goal), radius);
    fill(pen, COLOUR.goal);
    stroke(pen, "#fff", 1.5);
  }

  /** Where a row lies on the map: a limit, or a row of the plan, belongs to the robot. */
  placeOf(row) {
    const { scene, position } = this.tick;
    return this.toPixel(row.center ?? ((row.entry.label === "goal" && scene.goal) || position));
  }

  drawFocus(pen) {
    const { row, rivals } = this.focus;
    for (const rival of rivals) {
      trace(pen, row ? [this.placeOf(row), this.placeOf(rival)] : []);
      stroke(pen, COLOUR.ink, 1, [2, 3]);
      if (rival.core) this.traceZone(pen, rival);
      else traceCircle(pen, this.placeOf(rival), 10);
      stroke(pen, rowColour(rival), 2.5);
    }
    if (row?.core) {
      this.traceZone(pen, row);
      stroke(pen, COLOUR.ink, 2.5);
    }
  }

  drawNames(pen) {
    const { row, rivals } = this.focus;
    const givenUp = new Set(this.tick.givenUp.map(([id]) => id));
    const notable = this.tick.zones.filter(
      (zone) => !zone.enforced || zone.inside || givenUp.has(zone.entry.id),
    );
    const all = this.tick.zones.filter((zone) => !zone.shape?.layer || notable.includes(zone));
    const few = all.length <= MOST_NAMES / 2 ? all.filter(isFirstRow) : notable;
    const named = row ? [row, ...rivals] : few.length <= MOST_NAMES ? few : [];
    const robot = this.toPixel(this.tick.position);
    const taken = [[...robot, 14]];
    for (const zone of named.filter(({ core }) => core)) {
      captionClear(pen, zone.entry.label, this.placeOf(zone), taken);
    }
  }

  drawRobot(pen) {
    const { position, twist, heading } = this.tick;
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const velocity = [cos * twist[0] - sin * twist[1], sin * twist[0] + cos * twist[1]];
    const [x, y] = this.toPixel(position);
    const round = this.run.footprint.length ? 0 : this.run.setting("robot_radius");
    const radius = Math.max(LEAST_ROBOT_PIXELS, round * this.scale);
    this.drawArrow(pen, position, velocity, COLOUR.robot, 2);
    const body = this.run.footprint.map(([ahead, left]) => [
      x + this.scale * (cos * ahead - sin * left),
      y - this.scale * (sin * ahead + cos * left),
    ]);
    const nose = Math.max(...this.run.footprint.map(([ahead]) => ahead * this.scale));
    const shaped = body.some(([px, py]) => Math.hypot(px - x, py - y) > LEAST_ROBOT_PIXELS);
    if (shaped) trace(pen, [...body, body[0]]);
    else traceCircle(pen, [x, y], radius);
    fill(pen, COLOUR.robot);
    stroke(pen, "#fff", 1.5);
    const length = shaped ? nose : radius;
    trace(pen, [
      [x, y],
      [x + length * cos, y - length * sin],
    ]);
    stroke(pen, "#fff", 1.5);
  }
}

/** A box round the whole trail, the goals, and the zones that lie near them. */
function homeBox({ x, y }, ticks) {
  const [low, high] = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  const include = (point, radius = 0) => {
    for (const k of [0, 1]) {
      if (point[k] - radius < low[k]) low[k] = point[k] - radius;
      if (point[k] + radius > high[k]) high[k] = point[k] + radius;
    }
  };
  const size = () => Math.max(high[0] - low[0], high[1] - low[1], 1);
  x.forEach((_, i) => include([x[i], y[i]]));
  for (const { scene } of ticks) if (scene?.goal) include(scene.goal);
  for (const { route } of ticks) for (const [, point] of route?.shown ?? []) include(point);
  if (low[0] === Infinity) include([0, 0]);
  const reach = Math.max(5, size() / 4);
  const [floor, ceiling] = [low.map((v) => v - reach), high.map((v) => v + reach)];
  for (const { core, radius } of ticks.find(({ zones }) => zones.length)?.zones ?? []) {
    for (const point of core) include(point, radius);
  }
  for (const { parts, offset } of ticks.find(({ shapes }) => shapes.length)?.shapes ?? []) {
    for (const { core } of parts) for (const [x, y] of core) include([x + offset[0], y + offset[1]]);
  }
  const pad = size() / 20;
  return {
    low: low.map((v, k) => Math.max(v - Math.max(pad, 0.5), floor[k])),
    high: high.map((v, k) => Math.min(v + Math.max(pad, 0.5), ceiling[k])),
  };
}
