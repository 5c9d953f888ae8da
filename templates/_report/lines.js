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

const sum = (known) => known.reduce((a, b) => a + b);
const mean = (known) => sum(known) / known.length;
const least = (known) => known.reduce((a, b) => Math.min(a, b));
const most = (known) => known.reduce((a, b) => Math.max(a, b));

function reduced(values, reduce) {
  const known = values.filter((value) => value !== null);
  return known.length ? reduce(known) : null;
}

// Many members make one line. States and flows add up; prices and shares would not.
function linesOf(run, quantity, chosen) {
  const rows = chosenRows(quantity, chosen);
  const starts = new Map(run.starts).get(quantity.name);
  if (rows.length <= MOST_APART) {
    const line = (row) => ({ name: quantity.labels[row], values: quantity.rows[row] });
    return rows.map((row) => ({ quantity, start: starts?.[row], ...line(row) }));
  }
  const across = (reduce) =>
    quantity.rows[0].map((_, t) =>
      reduced(
        rows.map((row) => quantity.rows[row][t]),
        reduce,
      ),
    );
  if (quantity.role === "state" || quantity.role === "flow") {
    const start = starts && sum(rows.map((row) => starts[row]));
    const name = `${quantity.name}, sum of ${rows.length}`;
    return [{ quantity, name, start, values: across(sum) }];
  }
  const name = `${quantity.name}, mean and range of ${rows.length}`;
  return [{ quantity, name, values: across(mean), band: [across(least), across(most)] }];
}

function simultaneousPeriods(run, chosen) {
  const periods = new Set();
  for (const { name, rows } of run.simultaneous) {
    const quantity = run.quantities.find((each) => each.name === name);
    for (const row of chosenRows(quantity, chosen)) rows[row].forEach((t) => periods.add(t));
  }
  return [...periods].sort((a, b) => a - b);
}

// A state at the end of each period, and before the first.
function statePoints({ values, start }, { edges }, [first, last]) {
  const x = Array.from(edges.subarray(first, last + 2));
  return { x, y: [first ? values[first - 1] : start, ...values.slice(first, last + 1)] };
}

// A step for each `size` periods. Plotly draws no step into a gap, so each is closed by hand.
function stepPoints(values, { edges, periods }, [first, last], size, reduce) {
  const [x, y] = [[], []];
  for (let t = first - (first % size); t <= last; t += size) {
    const value = reduced(values.slice(t, t + size), reduce);
    x.push(edges[t], edges[Math.min(t + size, periods)]);
    y.push(value, value);
  }
  return { x, y };
}
