// Numbers as text, and text into the document. Names only ever go in through `textContent`.

const byId = (id) => document.getElementById(id);

function figure(value, digits = 4) {
  if (Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  const rounded = Number(size.toPrecision(digits));
  const plain = size === 0 || (rounded >= 1e-4 && rounded < 1e7);
  const text = size === Infinity ? "∞" : plain ? String(rounded) : rounded.toExponential();
  return value < 0 ? `−${text}` : text;
}

const vector = (values, digits = 4) => `(${values.map((v) => figure(v, digits)).join(", ")})`;
const metres = (value) => figure(Number(value.toFixed(3)), 12);
const place = (point) => `(${point.map(metres).join(", ")}) m`;
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function timeSpan(seconds) {
  if (Number.isNaN(seconds)) return "–";
  const [scale, unit] = seconds < 1e-3 ? [1e6, "µs"] : seconds < 1 ? [1e3, "ms"] : [1, "s"];
  return `${figure(seconds * scale, 3)} ${unit}`;
}

/** A stamp in nanoseconds, as text, in the seconds that ROS tools print. */
function stampText(nanoseconds) {
  const digits = nanoseconds.padStart(10, "0");
  return `${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

function element(tag, text = "", ...children) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.append(...children);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Shows `lines` in a table's body. Each is {cells, style, target}; one with a target can be clicked.
 * The elements are reused, so that a click or the focus outlives a change of tick.
 */
function fillTable(table, lines) {
  const body = table.tBodies[0];
  while (body.rows.length > lines.length) body.deleteRow(-1);
  lines.forEach(({ cells, style = "", target }, i) => {
    const row = body.rows[i] ?? body.insertRow();
    const clickable = target !== undefined;
    if (row.className !== style) row.className = style;
    if (clickable) row.dataset.target = target;
    cells.forEach((text, k) => {
      const cell = row.cells[k] ?? row.insertCell();
      const button =
        clickable && k === 0 && (cell.firstChild ?? cell.appendChild(element("button")));
      setText(button || cell, text);
    });
  });
}

function onTableClick(table, act) {
  table.addEventListener("click", (event) => {
    const row = event.target.closest("tr[data-target]");
    if (row) act(Number(row.dataset.target));
  });
}
