"use strict";
// Drawing and formatting for the report. Nothing here computes a figure.
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const byId = (id) => document.getElementById(id);
const grouped = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const whole = (n) => (n == null ? "" : grouped.format(n));
const figure = (n) => (n == null ? "" : n !== 0 && Math.abs(n) < 1e-4 ? n.toExponential(2) : n.toPrecision(4));
const interval = (n) => (n == null || +n === 0 ? "none" : String(n));
const monthText = (month) => `${MONTHS[month.slice(5) - 1]} ${month.slice(0, 4)}`;
const tickText = (n) => (n >= 1000 ? whole(n) : n !== 0 && n < 1e-3 ? (+n.toPrecision(3)).toExponential() : String(+n.toPrecision(5)));

function add(parent, name, text = "", className = "") {
  const child = parent.appendChild(document.createElement(name));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

function shape(parent, name, attributes, text = "") {
  const child = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) child.setAttribute(key, value);
  if (text) (name === "text" ? child : shape(child, "title", {})).textContent = text;
  return child;
}

// The marks of a chart, centred on a point. The legend draws the same ones.
const MARKS = {
  box: (svg, x, y, look) => shape(svg, "rect", { x: x - 7, y: y - 5, width: 14, height: 10, class: look }),
  line: (svg, x, y, look) => shape(svg, "path", { d: `M${x - 10} ${y}h20`, class: look }),
  dot: (svg, x, y, look, tip) => shape(svg, "circle", { cx: x, cy: y, r: 4, class: look }, tip),
  ring: (svg, x, y, look) => shape(svg, "circle", { cx: x, cy: y, r: 7, class: look }),
  cross: (svg, x, y, look, tip) => shape(svg, "path", { d: `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`, class: look }, tip),
  arrow: (svg, x, y, look, tip) => shape(svg, "path", { d: `M${x} ${y - 5}l5 9h-10z`, class: look }, tip),
};

// Axes for x from 0 to `span`, and for y from `low` to `high` or the round numbers past them.
class Chart {
  constructor(node, { title, xTitle, span, low = 0, high, width = 540, height = 250 }) {
    node.replaceChildren();
    this.legend = add(node, "p", "", "legend");
    this.svg = shape(node, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Chart: ${title}` });
    const range = high - low || Math.abs(high) || 1, power = 10 ** Math.floor(Math.log10(range / 4));
    const step = power * [1, 2, 5, 10].find((times) => range / (times * power) <= 5);
    const first = Math.floor(low / step), last = Math.max(Math.ceil(high / step), first + 1);
    const left = 68, right = width - 14, top = 10;
    this.bottom = height - 40;
    this.x = (value) => +(left + (value / span) * (right - left)).toFixed(1);
    this.y = (value) => +(this.bottom - ((value / step - first) / (last - first)) * (this.bottom - top)).toFixed(1);
    this.top = last * step;
    this.behind = shape(this.svg, "g", {});
    for (let tick = first; tick <= last; tick++) {
      shape(this.svg, "path", { d: `M${left} ${this.y(tick * step)}H${right}`, class: "grid" });
      shape(this.svg, "text", { x: left - 6, y: this.y(tick * step) + 4, "text-anchor": "end" }, tickText(tick * step));
    }
    shape(this.svg, "text", { transform: `translate(12 ${(top + this.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, title);
    if (xTitle) this.label(span / 2, xTitle, 1);
  }

  label(x, text, line = 0) {
    shape(this.svg, "text", { x: this.x(x), y: this.bottom + 17 + 17 * line, "text-anchor": "middle" }, text);
  }

  key(name, mark, look) {
    if ([...this.legend.children].some((each) => each.textContent === name)) return;
    const entry = add(this.legend, "span");
    MARKS[mark](shape(entry, "svg", { width: 20, height: 14, viewBox: "0 -1 20 16" }), 10, 8, look);
    entry.append(name);
  }

  bar(name, look, [x0, x1], [y0, y1], tip = "", layer = this.svg) {
    if (!(y1 > y0)) return;
    this.key(name, "box", look);
    shape(layer, "rect", { x: this.x(x0), width: this.x(x1) - this.x(x0), y: this.y(y1), height: this.y(y0) - this.y(y1), class: look }, tip);
  }

  line(name, look, points) {
    this.key(name, "line", look);
    shape(this.svg, "polyline", { points: points.map(([x, y]) => `${this.x(x)},${this.y(y)}`).join(" "), class: look });
  }

  point(name, mark, look, x, y, tip = "") {
    this.key(name, mark, look);
    MARKS[mark](this.svg, this.x(x), this.y(y), look, tip);
  }

  // Every month where there is room, and otherwise only years.
  labelMonths(months, { each = false, offset = 0 } = {}) {
    const everyYears = Math.ceil(months.length / 130);
    months.forEach((month, at) => {
      const isJanuary = month.endsWith("-01"), year = month.slice(0, 4);
      if (each) this.label(at + offset, MONTHS[month.slice(5) - 1]);
      if (each ? isJanuary || at === 0 : isJanuary && year % everyYears === 0) this.label(at + offset, year, +each);
    });
  }

  labelSlots(texts) {
    const every = Math.ceil(texts.length / 16);
    texts.forEach((text, at) => (texts.length - 1 - at) % every || this.label(at + 0.5, text));
  }
}

function drawLoad(node, rows, withToday) {
  const high = Math.max(...rows.map((row) => Math.max(row.hours, row.limit_hours ?? 0, withToday ? row.today_hours : 0)));
  const chart = new Chart(node, { title: "Hours", span: rows.length, high: Math.max(high, 1), width: 1120, height: 210 });
  const steps = (name) => rows.flatMap((row, at) => [[at, row[name]], [at + 1, row[name]]]);
  chart.key("Tests", "box", "planned");
  rows.forEach((row, at) => {
    const slot = [at, at + 1], bar = [at + 0.2, at + 0.8], normal = Math.min(row.hours, row.normal_hours ?? Infinity);
    const limit = Math.min(row.hours, row.limit_hours ?? Infinity), shutdown = row.shutdown_units && `Shutdown of ${row.shutdown_units}`;
    const tip = `${monthText(row.month)}: ${whole(row.hours)} hours${row.normal_hours == null ? "" : ` of ${whole(row.normal_hours)} normal`}. ${shutdown}`;
    if (shutdown) chart.bar("Shutdown", "shutdown", slot, [0, chart.top], tip, chart.behind);
    chart.bar("Normal hours", "capacity", slot, [0, row.normal_hours], tip, chart.behind);
    chart.bar("Tests", "planned", bar, [0, normal], tip);
    if (row.overtime_hours > 0) chart.bar("Overtime", "overtime", bar, [normal, limit], tip);
    if (row.shortfall_hours > 0) chart.bar("Hours missing", "missing", bar, [limit, row.hours], tip);
  });
  if (rows[0].limit_hours != null) chart.line("Limit with overtime", "limit", steps("limit_hours"));
  if (withToday) chart.line("Today", "judged", steps("today_hours"));
  chart.labelMonths(rows.map((row) => row.month), { each: rows.length <= 24, offset: 0.5 });
}
