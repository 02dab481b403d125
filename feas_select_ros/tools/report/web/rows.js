// The panel beside the map: why the selected row was disregarded, the rows, and the tick's facts.

const MOST_LISTED = 40; // of the disregarded rows and entered zones, unless "All" is ticked
const TIGHTEST_LISTED = 4;
const EASED_FOR = {
  inside: "to ask for no more than a slow way out",
  braking: "to admit braking",
  plan: "to admit the plan's command",
  evasion: "to admit an evasion",
  advice: "to admit the advice",
};

function rowColour(row) {
  if (!row.enforced) return COLOUR.disregarded;
  return row.entry.kind === "goal" ? COLOUR.goal : row.hard ? COLOUR.hard : COLOUR.enforced;
}

function choiceOf(row) {
  return !row.enforced ? "disregarded" : row.hard ? "hard" : "enforced";
}

function stateOf(row) {
  const eased = row.eased && `eased: ${row.eased.rule}`;
  return [choiceOf(row), row.inside && "inside", eased].filter(Boolean).join(", ");
}

function showGivenUp(tick) {
  byId("given-up-now").hidden = !tick.givenUp.length;
  const when = (wait) => (wait === 0 ? "inside" : wait < Infinity ? `${figure(wait)} s` : "–");
  fillTable(
    byId("given-up"),
    tick.givenUp.slice(0, MOST_LISTED).map(([, text, , wait]) => ({
      cells: [text, when(Number(wait))],
    })),
  );
}

/** The selected row at this tick, if it is there, and the rows to show it against. */
function focusOn(tick, slot) {
  const row = tick.rows.find((other) => other.slot === slot);
  const members = row?.conflict?.rows ?? tick.hardConflict;
  return { row, rivals: members.filter((other) => other !== row) };
}

function showRows(tick, slot) {
  const notable = (row) =>
    !row.enforced || row.inside || Boolean(row.eased) || tick.hardConflict.includes(row);
  const sorted = [...tick.rows].sort((a, b) => notable(b) - notable(a) || a.nu - b.nu);
  const few = Math.min(MOST_LISTED, sorted.filter(notable).length + TIGHTEST_LISTED);
  const listed = byId("all-rows").checked ? sorted : sorted.slice(0, few);
  const partial = listed.length < sorted.length ? `the tightest ${listed.length} of ` : "";
  setText(byId("row-count"), partial + sorted.length);
  fillTable(
    byId("rows"),
    listed.map((row) => ({
      cells: [row.entry.label, stateOf(row), figure(row.nu)],
      style: [choiceOf(row), row.inside ? "inside" : "", row.slot === slot ? "selected" : ""].join(
        " ",
      ),
      target: row.slot,
    })),
  );
}

function showWhy(run, tick, slot, row) {
  byId("why").hidden = slot === null;
  if (slot === null) return;
  const { rows = [], multipliers, sum } = row?.conflict ?? {};
  setText(byId("why-title"), run.roster[slot].label);
  setText(byId("why-text"), verdict(tick, row));
  byId("conflict").hidden = byId("why-proof").hidden = !rows.length;
  const lines = rows.map((member, i) => ({
    cells: [member.entry.label, figure(multipliers[i]), vector(member.a, 3), figure(member.b, 3)],
    style: member === row ? "selected" : "",
    target: member.slot,
  }));
  fillTable(
    byId("conflict"),
    lines.sort((a, b) => (b.target === slot) - (a.target === slot)),
  );
  if (rows.length)
    setText(
      byId("why-proof"),
      `Weighted by the multipliers λ, they add up to 0\u00a0≤\u00a0${figure(sum)}.`,
    );
  setText(byId("why-facts"), rowFacts(run, tick, run.roster[slot], row).join(" · "));
}

function verdict(tick, row) {
  if (!row) return "Not present at this tick.";
  const where = !row.core
    ? ""
    : row.inside
      ? ", and the robot is inside it"
      : ", with the robot outside it";
  if (tick.hardConflict.includes(row)) return `One of the hard rows that no input meets${where}.`;
  if (!tick.selected) return "Nothing was selected at this tick.";
  if (row.enforced) return `Enforced${where}.`;
  if (!row.conflict)
    return `Disregarded${where}. The recorded P is not feasible, so it explains nothing.`;
  const size = row.conflict.rows.length;
  if (size > 1) return `Disregarded${where}. No input meets these rows together:`;
  if (size === 1) return `Disregarded${where}. No input meets it, even alone:`;
  return `Disregarded${where}. It conflicts with no enforced row: ${tick.method} could have kept it.`;
}

function rowFacts(run, tick, { id, source }, row) {
  const facts = [`id ${id}`, source && `from ${source}`];
  if (row) {
    facts.push(`ν* ${figure(row.nu)}`);
    facts.push(row.hard ? "hard" : `weight ${figure(row.weight)} · priority ${row.priority}`);
  }
  if (row?.eased)
    facts.push(`eased from B = ${figure(row.eased.barrier)} ${EASED_FOR[row.eased.rule]}`);
  if (row?.core) {
    const clearance =
      row.clearance ?? zoneDistance(row, tick.position) - run.setting("robot_radius");
    facts.push(`clearance ${metres(clearance)} m`, `at ${place(row.center)}`);
  }
  return facts.filter(Boolean);
}

function routeText({ state, index, count, missed }) {
  const text = `${state}, at point ${index} of 0 to ${Math.max(count - 1, index)}`;
  return missed.length ? `${text}; missed ${missed.join(", ")}` : text;
}

function showTickFacts(run, tick) {
  const { scene } = tick;
  const status = `${tick.status.replaceAll("_", " ")}, by ${tick.method}`;
  const facts = {
    state: tick.state + (tick.reason && `: ${tick.reason}`),
    behaviour: tick.behaviour.replaceAll("_", " ") || "–",
    selection: tick.rowCount ? status + (tick.optimal ? ", optimal" : "") : "–",
    u_ref: tick.uRef.length ? vector(tick.uRef) : "–",
    u: tick.u.length ? vector(tick.u) : "–",
    position: tick.position.every(Number.isFinite) ? place(tick.position) : "–",
    goal: scene?.goal ? place(scene.goal) : "–",
    ...(tick.route && { route: routeText(tick.route) }),
    "time left": Number.isFinite(scene?.timeLeft) ? `${figure(scene.timeLeft)} s` : "–",
    tick: String(tick.number),
    stamp: stampText(tick.stamp),
  };
  fillTable(
    byId("tick"),
    Object.entries(facts).map((cells) => ({ cells })),
  );
}

/** The line over the map, for anything but plain driving. */
function showState(tick, stale) {
  const remarks = [
    tick.state !== "active" && `${tick.state}: ${tick.reason}`,
    stale && "the zones are the last known ones",
    tick.late && "late",
    tick.gaveWay && "the goal gave way",
  ].filter(Boolean);
  byId("state").hidden = !remarks.length;
  byId("state").className = tick.state === "stopped" ? "stopped" : "";
  setText(byId("state"), remarks.join(" · "));
}
