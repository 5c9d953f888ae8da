// Every value of a run, in tables of one page at a time and as a download.

const PAGE_ROWS = 24;
const PAGE_COLUMNS = 8;

class Values {
  constructor(name, runs, timeline) {
    Object.assign(this, { name, timeline, run: runs[0], filter: "" });
    const search = element("input", { type: "search", placeholder: "Filter by name or member" });
    search.oninput = () => this.show({ filter: search.value.toLowerCase() });
    const titles = runs.map((run) => run.title);
    document.getElementById("table-choices").append(
      runs.length > 1 ? picker("Run", titles, 0, (place) => this.show({ run: runs[place] })) : "",
      search,
      button("Download all as CSV", () => this.download()),
    );
    this.show({});
  }

  entries(quantities) {
    return quantities.flatMap(({ labels, rows, unit, timed }) =>
      labels.map((label, row) => ({ label, unit, timed, values: rows[row] })),
    );
  }

  show(change) {
    Object.assign(this, change);
    const all = this.entries(this.run.quantities);
    const found = all.filter(({ label }) => label.toLowerCase().includes(this.filter));
    const [timed, timeless] = [true, false].map((flag) => found.filter((e) => e.timed === flag));
    document
      .getElementById("tables")
      .replaceChildren(
        timeless.length ? this.byEntry(timeless) : "",
        timed.length ? this.byPeriod(timed) : "",
        found.length ? "" : element("p", { className: "note" }, "Nothing has that in its name."),
      );
  }

  byEntry(entries) {
    return pagedTable([["Rows", entries.length, PAGE_ROWS]], ([rows]) => [
      [heading("name"), heading("value"), heading("unit")],
      ...rows.map((row) => {
        const { label, unit, values } = entries[row];
        return [heading(label), figure(values[0]), element("td", {}, unit)];
      }),
    ]);
  }

  byPeriod(entries) {
    const { periods, labels } = this.timeline;
    const axes = [
      ["Periods", periods, PAGE_ROWS],
      ["Columns", entries.length, PAGE_COLUMNS],
    ];
    return pagedTable(axes, ([rows, columns]) => [
      [
        heading("t"),
        ...columns.map((column) => heading(entries[column].label, entries[column].unit)),
      ],
      ...rows.map((t) => [
        heading(labels ? `${t + 1} \u00b7 ${labels[t]}` : String(t + 1)),
        ...columns.map((column) => figure(entries[column].values[t])),
      ]),
    ]);
  }

  // The same table as `-o FILE.csv` gives.
  csv() {
    const { periods, labels } = this.timeline;
    const results = this.run.quantities.filter(({ kind }) => kind === "value" || kind === "dual");
    const keys = [...(labels ? [["timestamp", labels]] : []), ...this.run.groups];
    const entries = this.entries(results);
    const names = entries.map(({ label, unit }) => (unit ? `${label} (${unit})` : label));
    const lines = [["t", ...keys.map(([name]) => name), ...names].map(csvText)];
    for (let t = 0; t < periods; t++) {
      const figures = entries.map(({ timed, values }) => values[timed ? t : 0]);
      lines.push([t + 1, ...keys.map(([, cells]) => csvText(cells[t])), ...figures]);
    }
    return lines.map((cells) => cells.join(",") + "\r\n").join("");
  }

  download() {
    const href = URL.createObjectURL(new Blob([this.csv()], { type: "text/csv" }));
    element("a", { href, download: `${this.name} ${this.run.title}.csv` }).click();
  }
}

function csvText(text) {
  const isFormula = /^(\s*[-+=@]|[\t\r])/.test(text) && !Number.isFinite(Number(text));
  return `"${isFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function heading(text, unit = "") {
  return element("th", {}, text, unit ? element("small", {}, unit) : "");
}

function figure(value) {
  return element("td", { title: value ?? "no value" }, rounded(value));
}

// Each axis is a name, a length and a page size. `cells` is given the positions on the page.
function pagedTable(axes, cells) {
  const table = element("table");
  const starts = axes.map(() => 0);
  const fill = () => {
    const places = axes.map(([, length, size], axis) =>
      Array.from({ length: Math.min(size, length - starts[axis]) }, (_, i) => starts[axis] + i),
    );
    table.replaceChildren(...cells(places).map((row) => element("tr", {}, ...row)));
  };
  const pagers = axes.map(([name, length, size], axis) => {
    const first = element("input", {
      type: "number",
      min: 1,
      max: length,
      value: 1,
      ariaLabel: name,
    });
    const go = (start) => {
      starts[axis] = Math.min(Math.max(Math.floor(start) || 0, 0), length - 1);
      first.value = starts[axis] + 1;
      fill();
    };
    first.onchange = () => go(first.valueAsNumber - 1);
    const back = button("\u2039", () => go(starts[axis] - size), `Previous ${name.toLowerCase()}`);
    const next = () => starts[axis] + size < length && go(starts[axis] + size);
    const on = button("\u203a", next, `Next ${name.toLowerCase()}`);
    return length > size
      ? group(`${name} from\u00a0`, first, `\u00a0of ${length}\u00a0`, back, on)
      : "";
  });
  fill();
  const bar = element("div", { className: "bar" }, ...pagers);
  return element("div", {}, bar, element("div", { className: "sheet" }, table));
}
