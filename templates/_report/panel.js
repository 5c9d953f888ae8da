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
    const shown = this.lines.filter((line) => !this.plots.hidden.has(line.name));
    return shown.flatMap((line) => this.tracesOf(line));
  }

  // Where periods crowd, a line is their mean inside a band of their range: no peak is lost.
  tracesOf(line) {
    const { quantity, values, colour } = line;
    const [periods, size] = [this.plots.periods, this.plots.stepSize];
    const steps = (series, reduce) => stepPoints(series, this.timeline, periods, size, reduce);
    const trace = ({ x, y }, width, more) => ({
      x,
      y: quantity.downward ? y.map((value) => -value) : y,
      name: forPlotly(line.name),
      mode: "lines",
      line: { color: colour, width },
      hoverinfo: "skip",
      ...more,
    });
    if (line.band || size > 1) {
      const [low, high] = line.band ?? [values, values];
      return [
        trace(steps(low, least), 0),
        trace(steps(high, most), 0, { fill: "tonexty", fillcolor: colour + "3c" }),
        trace(steps(values, mean), 1.3),
      ];
    }
    if (quantity.role === "state") {
      const dots = periods[1] - periods[0] < 48 ? { mode: "lines+markers", cliponaxis: false } : {};
      const look = { fill: "tozeroy", fillcolor: colour + "1c", marker: { size: 5 }, ...dots };
      return [trace(statePoints(line, this.timeline, periods), 1.6, look)];
    }
    const fill = quantity.role === "flow" ? { fill: "tozeroy", fillcolor: colour + "60" } : {};
    return [trace(steps(values, mean), 1.4, fill)];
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
    const shape = (bottom, fillcolor) => {
      const path = spans.map(([start, end]) => `M${start},${bottom}V1H${end}V${bottom}Z`).join("");
      return { type: "path", path, yref: "paper", layer: "below", fillcolor, line: { width: 0 } };
    };
    return spans.length ? [shape(0, "#e538461f"), shape(0.97, "#e53846")] : [];
  }

  draw(traces, heights) {
    const ticks = this.timeline.ticks(this.plots.range, this.pixels / 80);
    const grid = { gridcolor: "#eef1f5", zerolinecolor: "#b6c0cb" };
    const layout = {
      width: this.plot.clientWidth,
      height: this.plot.clientHeight,
      margin: { ...MARGIN, autoexpand: false },
      font: { family: getComputedStyle(this.plot).fontFamily, size: 11, color: "#5d6b7a" },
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
      yaxis: { ...grid, range: heights, fixedrange: true, ticklabelstandoff: 6 },
    };
    const isNew = !this.plot.layout;
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    Plotly.react(this.plot, traces, layout, config);
    if (!isNew) return;
    this.plot.on("plotly_relayout", () => this.plots.zoom(...this.plot.layout.xaxis.range));
    this.plot.on("plotly_doubleclick", () => this.plots.zoom(0, this.timeline.end));
  }
}
