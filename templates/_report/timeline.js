// The axis counts hours from the start, and only its ticks show the clock.

const HOUR = 3600;
const DAY = 24 * HOUR;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// Each is its length in seconds, and the number of the step that a time falls in.
const CLOCK_STEPS = [
  ...[60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY].map(
    (size) => [size, (time) => Math.floor(time / size)],
  ),
  ...[7 * DAY, 14 * DAY].map((size) => [size, (time) => Math.floor((time - 4 * DAY) / size)]),
  ...[1, 2, 3, 6, 12, 60, 240].map((months) => [
    months * 30 * DAY,
    (time) => {
      const date = new Date(time * 1000);
      return Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / months);
    },
  ]),
];

class Timeline {
  constructor({ periods, hours, labels, clock }) {
    Object.assign(this, { periods, labels, clock });
    this.edges = new Float64Array(periods + 1);
    for (let t = 0; t < periods; t++) this.edges[t + 1] = this.edges[t] + (hours[t] ?? hours);
    this.end = this.edges[periods];
  }

  periodAt(x) {
    let [low, high] = [0, this.periods - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.edges[middle] <= x) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  name(t) {
    return `t = ${t + 1}` + (this.labels ? ` \u00b7 ${this.labels[t]}` : "");
  }

  ticks([from, to], most) {
    const [first, last] = [this.periodAt(from), this.periodAt(to)];
    if (this.clock) return this.clockTicks(first, last, ((to - from) * HOUR) / most);
    const wanted = (last - first + 1) / (this.labels ? most : 1.5 * most);
    const steps = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672];
    const step = steps.find((size) => size >= wanted) ?? 1000 * Math.ceil(wanted / 1000);
    const ticks = [];
    for (let t = Math.ceil(first / step) * step; t <= last; t += step) {
      const middle = (this.edges[t] + this.edges[t + 1]) / 2;
      ticks.push([middle, this.labels ? this.labels[t].slice(0, 20) : String(t + 1)]);
    }
    return ticks;
  }

  clockTicks(first, last, wanted) {
    const clock = this.clock;
    const passed = clock[last] - clock[first];
    // `dt` may be set to differ from the timestamps' spacing.
    const pace = passed > DAY ? passed / HOUR / (this.edges[last] - this.edges[first]) : 1;
    const [size, step] = CLOCK_STEPS.find(([size]) => size >= wanted * pace) ?? CLOCK_STEPS.at(-1);
    const ticks = [];
    for (let t = first; t <= last; t++) {
      const before = t ? clock[t - 1] : clock[0] - 1;
      const again = size <= HOUR && before >= clock[t];
      if (!again && step(clock[t]) === step(before)) continue;
      const date = new Date(clock[t] * 1000);
      const month = MONTHS[date.getUTCMonth()];
      let text = `${date.getUTCDate()} ${month}`;
      if (size > 14 * DAY) text = `${month} ${date.getUTCFullYear()}`;
      else if (size < DAY && clock[t] % DAY) text = date.toISOString().slice(11, 16);
      ticks.push([this.edges[t], text]);
    }
    return ticks;
  }
}
