"use strict";
// Drawing and formatting that the report and the web page share. Nothing here computes a figure.
const BLUE = "#1f5f99", GREY = "#7b8794", RED = "#a32020", AMBER = "#b36b00";
const byId = (id) => document.getElementById(id);
const whole = (n) => (n == null ? "" : Math.round(n).toLocaleString("en-GB"));
const figure = (n) => (n == null ? "" : n !== 0 && n < 1e-3 ? n.toExponential(2) : n.toPrecision(4));
const interval = (n) => (n == null || +n === 0 ? "none" : String(n));
// The chart library reads some HTML in its labels.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function add(parent, name, text = "", className = "") {
  const child = parent.appendChild(document.createElement(name));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

function draw(node, traces, xTitle, yTitle, { x = {}, y = {}, ...more } = {}) {
  node.setAttribute("role", "img");
  node.setAttribute("aria-label", `Chart of ${yTitle} against ${xTitle}`);
  const axis = (text, own) => ({ title: { text: plain(text), standoff: 8 }, automargin: true, ...own });
  const layout = {
    margin: { l: 60, r: 12, t: 30, b: 40 },
    font: { size: 12, family: "system-ui, sans-serif" },
    legend: { orientation: "h", y: 1.02, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis(xTitle, x),
    yaxis: axis(yTitle, { rangemode: "tozero", exponentformat: "none", ...y }),
    ...more,
  };
  return Plotly.react(node, traces, layout, { displayModeBar: false, responsive: true });
}

// `series` are [name, column] pairs: the first is drawn as bars, the second as a dotted line.
function drawLoad(node, rows, [bars, dotted]) {
  const x = rows.map((row) => row.month), of = (name) => rows.map((row) => row[name]);
  const line = (name, y, color, dash) => ({ name, x, y, mode: "lines", line: { color, dash, width: 1.5, shape: "hvh" } });
  const traces = [{ name: bars[0], x, y: of(bars[1]), type: "bar", marker: { color: "#7fa8cf" } }];
  if (dotted) traces.push(line(dotted[0], of(dotted[1]), GREY, "dot"));
  if (rows[0].normal_hours != null) {
    traces.push(line("Normal hours", of("normal_hours"), "#1c2733", "solid"));
    traces.push(line("With overtime", of("limit_hours"), RED, "dash"));
  }
  const shutdowns = rows.filter((row) => row.shutdown_units);
  if (shutdowns.length) traces.push({
    name: "Shutdown", mode: "markers", x: shutdowns.map((row) => row.month), y: shutdowns.map(() => 0),
    text: shutdowns.map((row) => plain(row.shutdown_units)), hoverinfo: "x+text", cliponaxis: false,
    marker: { symbol: "triangle-up", size: 8, color: AMBER },
  });
  return draw(node, traces, "Month", "Hours in the month", { x: { type: "date" } });
}
