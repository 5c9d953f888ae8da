// One plot: the lines of one run that have the same role and unit.

const MARGIN = { l: 62, r: 22, t: 8, b: 26 };

class Panel {
  constructor(plots, { title, unit }, lines, marked) {
    Object.assign(this, { plots, lines, marked, timeline: plots.timeline });
    this.plot = element("div", { className: "plot" });
    this.hair = element("div", { className: "hair" });
    this.readouts = lines.map(() => element("output"));
    const heading = element("strong", {}, title, element("span", {}, unit));
    const keys = lines.map((line, i) => this.key(line, this.readouts[i]));
    const frame = element("div", { className: "frame" }, this.plot, this.hair);
    frame.onpointermove = (event) => plots.point(this.hoursAt(event.clientX));
    frame.onpointerleave = () => plots.point(null);
    const legend = element("div", { className: "legend" }, heading, ...keys);
    this.element = element("div", { className: "panel" }, legend, frame);
  }

  key(line, readout) {
    const key = button("", () => this.plots.toggle(line.name), line.quantity.description);
    const swatch = element("i");
    swatch.style.background = line.colour;
    key.append(swatch, line.name + (line.quantity.downward ? " \u2193" : ""), readout);
    key.ariaPressed = String(!this.plots.hidden.has(line.name));
    return key;
  }

  get pixels() {
    return Math.max(this.plot.clientWidth - MARGIN.l - MARGIN.r, 100);
  }

  hoursAt(clientX) {
    const share = (clientX - this.plot.getBoundingClientRect().left - MARGIN.l) / this.pixels;
    const [from, to] = this.plots.range;
    return share < 0 || share > 1 ? null : from + share * (to - from);
  }

  point(x) {
    const [from, to] = this.plots.range;
    const t = x === null ? null : this.timeline.periodAt(x);
    this.hair.style.display = x === null ? "none" : "block";
    this.hair.style.left = `${MARGIN.l + ((x - from) / (to - from)) * this.pixels}px`;
    this.lines.forEach((line, i) => (this.readouts[i].value = rounded(line.values[t] ?? null)));
  }

  traces() {
    const range = this.plots.range;
    const count = this.timeline.periodAt(range[1]) - this.timeline.periodAt(range[0]) + 1;
    const shown = this.lines.filter((line) => !this.plots.hidden.has(line.name));
    return shown.flatMap(({ quantity, name, values, band, colour }) => {
      const state = quantity.role === "state";
      const trace = (series, width, more) => ({
        ...points(quantity, series, this.timeline, range, Math.ceil(this.pixels)),
        name: forPlotly(name),
        mode: state && count <= 48 ? "lines+markers" : "lines",
        line: { color: colour, width, shape: state ? "linear" : "hv" },
        marker: { size: 5 },
        cliponaxis: false,
        hoverinfo: "skip",
        ...more,
      });
      const filled = state || quantity.role === "flow";
      const fill = filled ? { fill: "tozeroy", fillcolor: colour + (state ? "1c" : "55") } : {};
      const line = trace(values, count > this.pixels / 2 ? 0.8 : 1.6, fill);
      if (!band) return [line];
      const between = { fill: "tonexty", fillcolor: colour + "26" };
      return [trace(band[0], 0), trace(band[1], 0, between), line];
    });
  }

  // Each band is at least a pixel wide, so that one period in a year can still be seen.
  bands() {
    const [from, to] = this.plots.range;
    const edges = this.timeline.edges;
    const spans = [];
    for (const t of this.marked) {
      if (edges[t + 1] < from || edges[t] > to) continue;
      const end = Math.max(edges[t + 1], edges[t] + (to - from) / this.pixels);
      if (spans.length && edges[t] <= spans.at(-1)[1]) spans.at(-1)[1] = end;
      else spans.push([edges[t], end]);
    }
    const path = spans.map(([start, end]) => `M${start},0V1H${end}V0Z`).join("");
    const look = { layer: "below", fillcolor: "#e5384644", line: { width: 0 } };
    return path ? [{ type: "path", name: "simultaneous", path, yref: "paper", ...look }] : [];
  }

  draw(traces, heights) {
    const ticks = this.timeline.ticks(this.plots.range, this.pixels / 80);
    const grid = { gridcolor: "#eef1f5", zerolinecolor: "#b6c0cb" };
    const layout = {
      width: this.plot.clientWidth,
      height: this.plot.clientHeight,
      margin: { ...MARGIN, autoexpand: false },
      font: { family: "inherit", size: 11, color: "#5d6b7a" },
      paper_bgcolor: "#fff0",
      showlegend: false,
      hovermode: false,
      shapes: this.bands(),
      xaxis: {
        ...grid,
        type: "linear",
        range: [...this.plots.range],
        tickvals: ticks.map(([x]) => x),
        ticktext: ticks.map(([, text]) => forPlotly(text)),
        tickangle: 0,
        showgrid: Boolean(this.timeline.clock),
        zeroline: false,
      },
      yaxis: { ...grid, range: heights, fixedrange: true },
    };
    const isNew = !this.plot.layout;
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    Plotly.react(this.plot, traces, layout, config);
    if (!isNew) return;
    this.plot.on("plotly_relayout", () => this.plots.zoom(...this.plot.layout.xaxis.range));
    this.plot.on("plotly_doubleclick", () => this.plots.zoom(0, this.timeline.end));
  }
}
