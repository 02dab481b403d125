// Zones in pieces: maps, scans and concave polygons. shapes.py writes their blocks.
// The parts of a merged shape are the rings of its outline; those of any other are its pieces.

const KEPT_SHAPE_BLOCKS = 256;

class ShapeBlocks {
  constructor(elements) {
    this.elements = elements;
    this.blocks = new Map();
  }

  /** The shapes of a tick, from its [block, x, y]. Each is tied to the rows of its zone. */
  async place(placed, zones) {
    const blocks = await Promise.all(placed.map(([number]) => this.block(number)));
    const shapes = blocks.flatMap((block, i) =>
      block.map((shape) => ({ ...shape, offset: placed[i].slice(1) })),
    );
    const byZone = new Map(shapes.map((shape) => [shape.id, shape]));
    for (const zone of zones) {
      zone.shape = byZone.get(zone.entry.id);
      if (zone.shape && isFirstRow(zone)) zone.shape.row = zone;
    }
    return shapes;
  }

  block(number) {
    const block = this.blocks.get(number) ?? unpack(this.elements[number].text).then(readShapes);
    this.blocks.delete(number);
    this.blocks.set(number, block);
    if (this.blocks.size > KEPT_SHAPE_BLOCKS) this.blocks.delete(this.blocks.keys().next().value);
    return block;
  }
}

function readShapes({ shapes, layer, columns }) {
  let [part, point] = [0, 0];
  const readPoint = () => [columns.x[point], columns.y[point++]];
  const readPart = () => ({
    core: range(columns.corners[part]).map(readPoint),
    radius: columns.radius[part++],
  });
  return shapes.map((shape) => ({ ...shape, layer, parts: range(shape.count).map(readPart) }));
}

/** A hard zone in pieces has further rows, one for each side on which it is near. */
function isFirstRow(zone) {
  return !zone.entry.side;
}

/** A shape that is too far away to have a row, in the form of one. */
function farZone(shape) {
  const { hard } = shape;
  return { shape, hard, enforced: true, inside: false, entry: {}, velocity: [] };
}

/** Whether a merged shape holds a point: a ray from it crosses an odd number of edges. */
function encloses({ parts, offset }, point) {
  const [x, y] = [point[0] - offset[0], point[1] - offset[1]];
  const crossed = ([ax, ay], i, ring) => {
    const [bx, by] = ring.at(i - 1);
    return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
  };
  return parts.flatMap(({ core }) => core.filter(crossed)).length % 2 === 1;
}
