// Reads the blocks that packing.py writes.

const SPARE_BITS = 7;

async function inflate(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** `count` words of `width` bytes, from all their first bytes, then all their second, and so on. */
function interleave(bytes, start, count, width) {
  const words = new Uint8Array(count * width);
  for (let byte = 0, from = start; byte < width; byte++) {
    for (let i = 0; i < count; i++) words[i * width + byte] = bytes[from++];
  }
  return words.buffer;
}

/** Adds up second differences, and shifts each sum left by `shift` bits. */
function unbend(buffer, shift) {
  const words = new Int32Array(buffer);
  for (let i = 0, slope = 0, value = 0; i < words.length; i++) {
    slope = (slope + ((words[i] >>> 1) ^ -(words[i] & 1))) | 0;
    value = (value + slope) | 0;
    words[i] = value << shift;
  }
  return buffer;
}

const CODINGS = {
  double: { width: 8, read: (buffer) => new Float64Array(buffer) },
  whole: { width: 4, read: (buffer) => new Int32Array(unbend(buffer, 0)) },
  single: { width: 4, read: (buffer) => new Float32Array(unbend(buffer, 0)) },
  short: { width: 4, read: (buffer) => new Float32Array(unbend(buffer, SPARE_BITS)) },
};

/** A block's fields, with `columns` as typed arrays by name. */
async function unpack(text) {
  const bytes = await inflate(text);
  let at = 4 + new DataView(bytes.buffer).getUint32(0, true);
  const fields = JSON.parse(new TextDecoder().decode(bytes.subarray(4, at)));
  const columns = {};
  for (const [name, coding, count] of fields.columns) {
    const { width, read } = CODINGS[coding];
    columns[name] = read(interleave(bytes, at, count, width));
    at += count * width;
  }
  return { ...fields, columns };
}
