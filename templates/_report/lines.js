// From a quantity's entries to the lines that are drawn, and from a line to its points.

const MOST_APART = 4;

// The positions of the entries that have the chosen member of each index.
function chosenRows(quantity, chosen) {
  let rows = [0];
  for (const [index, members] of quantity.axes) {
    const places = [...members.keys()].filter(
      (place) => !chosen.has(index) || members[place] === chosen.get(index),
    );
    rows = rows.flatMap((row) => places.map((place) => row * members.length + place));
  }
  return rows;
}

// Many members make one line. States and flows add up; prices and shares would not.
function linesOf(quantity, chosen) {
  const rows = chosenRows(quantity, chosen);
  if (rows.length <= MOST_APART) {
    return rows.map((row) => ({ quantity, name: quantity.labels[row], values: quantity.rows[row] }));
  }
  const across = (reduce) =>
    quantity.rows[0].map((_, t) => {
      const known = rows.map((row) => quantity.rows[row][t]).filter((value) => value !== null);
      return known.length ? reduce(known) : null;
    });
  const sum = (known) => known.reduce((a, b) => a + b);
  if (quantity.role === "state" || quantity.role === "flow") {
    return [{ quantity, name: `${quantity.name}, sum of ${rows.length}`, values: across(sum) }];
  }
  const band = [Math.min, Math.max].map((pick) => across((known) => known.reduce((a, b) => pick(a, b))));
  const values = across((known) => sum(known) / known.length);
  return [{ quantity, name: `${quantity.name}, mean and range of ${rows.length}`, values, band }];
}

function simultaneousPeriods(run, chosen) {
  const periods = new Set();
  for (const { name, rows } of run.simultaneous) {
    const quantity = run.quantities.find((each) => each.name === name);
    for (const row of chosenRows(quantity, chosen)) rows[row].forEach((t) => periods.add(t));
  }
  return [...periods].sort((a, b) => a - b);
}

// Where periods outnumber pixels, each pixel keeps its lowest and highest value: no peak is lost.
function visiblePeriods(values, first, last, pixels) {
  const size = Math.ceil((last - first + 1) / pixels);
  const kept = [];
  for (let start = first; start <= last; start += size) {
    let [low, high] = [start, start];
    for (let t = start + 1; t < start + size && t <= last; t++) {
      if (values[t] === null) continue;
      if (values[low] === null || values[t] < values[low]) low = t;
      if (values[high] === null || values[t] > values[high]) high = t;
    }
    kept.push(Math.min(low, high));
    if (low !== high) kept.push(Math.max(low, high));
  }
  return kept;
}

// A state holds at the end of its period. Everything else holds throughout it.
function points(quantity, values, timeline, [from, to], pixels) {
  const [first, last] = [Math.max(timeline.periodAt(from) - 1, 0), timeline.periodAt(to)];
  const periods = visiblePeriods(values, first, last, pixels);
  const y = periods.map((t) => (quantity.downward ? -values[t] : values[t]));
  if (quantity.role === "state") return { x: periods.map((t) => timeline.edges[t + 1]), y };
  const x = periods.map((t) => timeline.edges[t]);
  // Plotly draws no step into a gap, so each step before one is closed by hand.
  const closed = (each, i) => each === null && y[i - 1] != null;
  return {
    x: [...x.flatMap((at, i) => (closed(y[i], i) ? [at, at] : [at])), timeline.edges[last + 1]],
    y: [...y.flatMap((each, i) => (closed(each, i) ? [y[i - 1], null] : [each])), y.at(-1)],
  };
}
