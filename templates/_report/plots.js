// The grid of plots, a column for each run, and the toolbar that steers them all.

const ROLES = {
  state: "State",
  flow: "Flows",
  group: "By group of periods",
  input: "Input",
  value: "Values",
  dual: "Duals",
};
const COLOURS = [
  "#1f6fb2",
  "#1a9a6c",
  "#e08a1e",
  "#7a54b8",
  "#17a2b8",
  "#8c6239",
  "#c2559b",
  "#6b8e23",
];
const FIRST_COLOUR = { state: 0, flow: 1, group: 6, input: 3, value: 4, dual: 5 };
const SPANS = { Month: 31 * 24, Week: 7 * 24, Day: 24 };

class Plots {
  constructor(runs, timeline) {
    Object.assign(this, { runs, timeline, panels: [] });
    this.range = [0, timeline.end];
    this.relaxed = runs.some((run) => run.relaxed); // formulations differ when they are relaxed
    this.chosen = new Map(); // a member for some of the indices
    this.added = new Set();
    this.hidden = new Set();
    this.build();
    window.addEventListener("resize", () => this.draw());
  }

  get shown() {
    return this.runs.filter((run) => run.relaxed === this.relaxed);
  }

  roleOf(quantity) {
    return quantity.role ?? (this.added.has(quantity.name) ? quantity.kind : null);
  }

  build() {
    const timed = this.shown.flatMap((run) => run.quantities.filter((each) => each.timed));
    document.getElementById("plots").hidden = !timed.length;
    const plotted = Object.keys(ROLES).flatMap((role) =>
      timed.filter((q) => this.roleOf(q) === role),
    );
    const marks = this.shown.map((run) => simultaneousPeriods(run, this.chosen));
    const kinds = new Map(plotted.map((q) => [`${this.roleOf(q)} ${q.unit}`, q]));
    this.panels.flat().forEach((panel) => Plotly.purge(panel.plot));
    this.panels = [...kinds.values()].map((like) => this.row(this.roleOf(like), like.unit, marks));
    const heading = (run) => element("h3", {}, run.title, element("small", {}, run.objective));
    const grid = document.getElementById("panels");
    grid.style.gridTemplateColumns = `repeat(${this.shown.length}, minmax(0, 1fr))`;
    grid.replaceChildren(
      ...(this.runs.length > 1 ? this.shown.map(heading) : []),
      ...this.panels.flat().map((panel) => panel.element),
    );
    this.buildZoom([...new Set(marks.flat())].sort((a, b) => a - b));
    this.buildChoices(plotted, timed);
    this.draw();
  }

  row(role, unit, marks) {
    const colours = new Map();
    return this.shown.map((run, column) => {
      const quantities = run.quantities.filter((q) => this.roleOf(q) === role && q.unit === unit);
      const lines = quantities.flatMap((quantity) => linesOf(run, quantity, this.chosen));
      for (const line of lines) {
        const next = COLOURS[(FIRST_COLOUR[role] + colours.size) % COLOURS.length];
        line.colour = colours.get(line.name) ?? next;
        colours.set(line.name, line.colour);
      }
      const by = run.groups.length === 1 && `By ${run.groups[0][0]}`;
      return new Panel(this, { title: (role === "group" && by) || ROLES[role], unit }, lines, marks[column]);
    });
  }

  buildZoom(marked) {
    const spans = Object.entries(SPANS).filter(([, hours]) => hours < this.timeline.end);
    const from = (hours) => this.zoom(this.range[0], this.range[0] + hours);
    const move = (share) => this.zoom(...this.range.map((x) => x + share * this.span));
    const scale = (share) =>
      this.zoom(this.range[0] - share * this.span, this.range[1] + share * this.span);
    const seek = group(
      element("span", { className: "marked" }, "simultaneous\u00a0"),
      button("\u2039", () => this.seek(marked, -1), "Previous simultaneous period"),
      button("\u203a", () => this.seek(marked, 1), "Next simultaneous period"),
    );
    document.getElementById("zoom").replaceChildren(
      group(
        button("All", () => this.zoom(0, this.timeline.end)),
        ...spans.map(([name, hours]) => button(name, () => from(hours))),
      ),
      group(
        button("+", () => scale(-0.25), "Zoom in"),
        button("\u2212", () => scale(0.5), "Zoom out"),
      ),
      group(
        button("\u2039", () => move(-1), "Earlier"),
        button("\u203a", () => move(1), "Later"),
      ),
      marked.length ? seek : "",
    );
  }

  buildChoices(plotted, timed) {
    const rebuilding = (change) => (place) => {
      change(place);
      this.build();
    };
    const choices = [];
    if (this.runs.length > this.shown.length) {
      const choose = rebuilding((place) => (this.relaxed = Boolean(place)));
      choices.push(picker("Solved as", ["MIP", "LP (relaxed)"], Number(this.relaxed), choose));
    }
    for (const [index, members] of new Map(plotted.flatMap((quantity) => quantity.axes))) {
      if (members.length < 2) continue;
      const choose = rebuilding((place) =>
        place ? this.chosen.set(index, members[place - 1]) : this.chosen.delete(index),
      );
      const place = members.indexOf(this.chosen.get(index)) + 1;
      const label = new Map(this.shown[0].indices).get(index);
      choices.push(picker(label, [`all ${members.length}`, ...members], place, choose));
    }
    const others = [...new Set(timed.filter((q) => !q.role).map((q) => q.name))];
    const texts = others.map((name) => (this.added.has(name) ? `\u2713 ${name}` : name));
    const flip = rebuilding((place) => place && toggleIn(this.added, others[place - 1]));
    if (others.length) choices.push(picker("Also plot", ["choose\u2026", ...texts], 0, flip));
    document.getElementById("choices").replaceChildren(...choices);
  }

  get span() {
    return this.range[1] - this.range[0];
  }

  get periods() {
    return [this.range[0] + 1e-9, this.range[1] - 1e-9].map((x) => this.timeline.periodAt(x));
  }

  // How many periods make one step: whole days or fractions of one, with room for each.
  get stepSize() {
    const { periods, end } = this.timeline;
    const [first, last] = this.periods;
    const crowd = (last - first + 1) / (this.panels[0]?.[0].pixels ?? Infinity);
    if (crowd <= 1) return 1;
    const sizes = [1, 2, 3, 6, 12, 24, 48, 168].map((hours) => Math.round((hours * periods) / end));
    return sizes.find((size) => size >= 2 * crowd && size <= 8 * crowd) ?? Math.ceil(3 * crowd);
  }

  zoom(from, to) {
    const { end, periods } = this.timeline;
    const span = Math.min(Math.max(to - from, end / periods), end);
    const start = Math.min(Math.max(from, 0), end - span);
    this.range = [start, start + span];
    this.draw();
  }

  // Centres the nearest marked period that is out of view, or the first one from afar.
  seek(marked, direction) {
    const { edges, end, periods } = this.timeline;
    const span = Math.min(this.span, (96 * end) / periods);
    const [from, to] = this.span > span * 1.001 ? [this.range[1], this.range[0]] : this.range;
    const t =
      direction > 0
        ? (marked.find((each) => edges[each + 1] > to) ?? marked[0])
        : (marked.findLast((each) => edges[each] < from) ?? marked.at(-1));
    this.zoom(edges[t] - span / 2, edges[t] + span / 2);
  }

  toggle(name) {
    toggleIn(this.hidden, name);
    this.build();
  }

  point(x) {
    const { timeline, stepSize } = this;
    const [first, last] = this.periods;
    const from = timeline.labels ? `, from ${timeline.labels[first]}` : "";
    const steps = stepSize > 1 ? ` \u00b7 mean and range of each ${stepSize} periods` : "";
    const view = `t = ${first + 1} to ${last + 1}${from}${steps}`;
    const cursor = document.getElementById("cursor");
    const t = timeline.periodAt(x);
    const groups = this.shown[0].groups.map(([name, labels]) => ` \u00b7 ${name} ${labels[t]}`);
    cursor.value = x === null ? view : timeline.name(t) + groups.join("");
    this.panels.flat().forEach((panel) => panel.point(x));
  }

  // The plots of a row share their scale, so that runs can be compared by eye.
  draw() {
    for (const row of this.panels) {
      const traces = row.map((panel) => panel.traces());
      const heights = extent(traces.flat());
      row.forEach((panel, column) => panel.draw(traces[column], [...heights]));
    }
    this.point(null);
  }
}

function toggleIn(set, item) {
  if (!set.delete(item)) set.add(item);
}

function extent(traces) {
  const all = traces.flatMap((trace) => trace.y).filter((y) => y !== null);
  const [low, high] = [least([0, ...all]), most([0, ...all])];
  const room = high - low > 1e-9 ? 0.08 * (high - low) : 1;
  return [low - room, high + room];
}
