"use strict";
const data = JSON.parse(byId("data").textContent);
const PAGE_ROWS = 25;
const assets = data.details.map((detail, row) => {
  const asset = { detail };
  for (const [name, { codes, values }] of Object.entries(data.assets)) asset[name] = values[codes[row]] ?? null;
  return asset;
});
// A function with no test of its own has no change either.
const ownInterval = (months, asset) => (asset.change ? interval(months) : "");
const COLUMNS = [
  ["tag", "Tag"], ["description", "Description"], ["unit", "Unit"], ["crew", "Crew"],
  ["current_interval_months", "Today, months", ownInterval],
  ["full_interval_months", "Full test, months", ownInterval],
  ["partial_interval_months", "Partial test, months", ownInterval],
  ["overhaul_interval_months", "Overhaul, months", (months) => (months ? interval(months) : "")],
  ["measure", "Measure"], ["value", "Figure", figure], ["target", "Target", figure], ["headroom", "Headroom", (factor) => (factor == null ? "" : `\u00d7${factor}`)],
  ["meets_target", "Meets target", (met, asset) => (!met ? "NO" : asset.first_gap_meets_target === false ? "NOT until tested" : "yes")],
  ["risk_per_year", `Risk a year, ${data.currency}`, (risk, asset) => (asset.asset_kind === "subsystem" ? "" : whole(risk))], ["limited_by", "Limited by"],
].filter(([name]) => assets.some((asset) => (asset[name] ?? "") !== ""));
const FILTERS = {
  all: () => true, missed: (a) => !a.meets_target, overdue: (a) => a.overdue,
  waiting: (a) => a.first_gap_meets_target === false, withdrawn: (a) => a.change === "withdrawn",
  longer: (a) => a.change === "longer", shorter: (a) => a.change === "shorter",
};
const view = { sort: data.priced ? "risk_per_year" : "value", direction: -1, page: 0 };

function shownAssets() {
  const words = byId("search").value.toLowerCase().split(/\s+/), kind = byId("kind").value;
  const text = (a) => `${a.tag} ${a.description} ${a.unit} ${a.crew} ${a.limited_by ?? ""}`.toLowerCase();
  const key = (a) => a[view.sort] ?? Infinity;
  return assets
    .filter((a) => FILTERS[byId("filter").value](a) && (!kind || a.asset_kind === kind))
    .filter((a) => words.every((word) => text(a).includes(word)))
    .sort((a, b) => view.direction * ((key(a) > key(b)) - (key(a) < key(b))));
}

function showTable() {
  const rows = shownAssets(), first = view.page * PAGE_ROWS, body = byId("assets").tBodies[0];
  body.replaceChildren();
  for (const asset of rows.slice(first, first + PAGE_ROWS)) {
    const row = add(body, "tr", "", asset.meets_target && asset.first_gap_meets_target !== false ? "" : "bad");
    row.onclick = () => openAsset(asset);
    add(add(row, "td"), "button", asset.tag, "link");
    for (const [name, , format] of COLUMNS.slice(1)) add(row, "td", format ? format(asset[name], asset) : asset[name] ?? "", format ? "number" : "");
  }
  const last = Math.min(first + PAGE_ROWS, rows.length);
  byId("count").textContent = rows.length ? `${whole(first + 1)} to ${whole(last)} of ${whole(rows.length)} assets` : "No asset matches.";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last >= rows.length;
  COLUMNS.forEach(([name], index) => byId("assets").tHead.rows[0].cells[index].setAttribute(
    "aria-sort", name !== view.sort ? "none" : view.direction > 0 ? "ascending" : "descending"));
}

function openAsset(asset) {
  const [fulls, partials, overhauls, months, figures, intervals, costs, meets] = asset.detail;
  const dates = (tests) => tests.map((month) => data.months[month]).join(", ") || "none in the horizon";
  byId("asset-title").textContent = `${asset.tag} ${asset.description}`;
  byId("asset-reason").textContent = `${asset.reason} ${asset.note ?? ""}${asset.functions_served ? ` It serves ${asset.functions_served}. The chart shows its largest part.` : ""}`;
  byId("asset-tests").textContent = !asset.change ? "" : `Full tests: ${dates(fulls)}. Partial tests: ${dates(partials)}.${asset.overhaul_interval_months ? ` Overhauls: ${dates(overhauls)}.` : ""}`;
  byId("asset-charts").hidden = !months;
  byId("asset-no-charts").hidden = !!months;
  byId("asset").showModal();
  if (!months) return;
  const x = months.map((month) => data.months[month]);
  const level = (name, y, color, dash) => ({ name, x: [x[0], x.at(-1)], y: [y, y], mode: "lines", line: { color, dash } });
  const traces = [{ name: "At each moment", x, y: figures, mode: "lines", line: { color: BLUE } }, level("As judged", asset.value, GREY, "dot")];
  if (asset.target != null) traces.push(level("Target", asset.target, RED, "dash"));
  const rangemode = asset.measure === "readiness" ? "normal" : "tozero";
  draw(byId("over-time"), traces, "Month", asset.measure.replace("avg", ""), { x: { type: "date" }, y: { rangemode, exponentformat: "e" } });
  byId("cost-curve").hidden = !intervals.length;
  const points = (name, keep, marker) => ({
    name, mode: "markers", marker, x: intervals.filter((_, i) => keep(i)).map(interval), y: costs.filter((_, i) => keep(i)),
  });
  draw(byId("cost-curve"), [
    points("Meets target", (i) => meets[i], { color: BLUE, size: 8 }),
    points("Misses it", (i) => !meets[i], { color: RED, symbol: "x", size: 8 }),
    points("This interval", (i) => intervals[i] === (asset.full_interval_months ?? 0), { color: AMBER, symbol: "circle-open", size: 17 }),
  ], `Full-test interval, months, with its best partial test${asset.overhaul_interval_months ? " and overhaul" : ""}`, `Cost a year, ${data.currency}`, { x: intervalAxis(intervals) });
}

function intervalAxis(intervals) {
  const sorted = [...new Set(intervals.map(Number))].sort((a, b) => (a || Infinity) - (b || Infinity));
  return { type: "category", categoryarray: sorted.map(interval) };
}

function showLoad() {
  const series = data.onlyToday ? [["Today", "hours"]] : [["Plan", "hours"], byId("with-today").checked && ["Today", "today_hours"]];
  const crews = [...new Set(data.load.map((row) => row.crew))];
  if (!byId("load").children.length) for (const crew of crews) {
    const box = add(byId("load"), "div");
    add(box, "h3", crew || "All tests");
    add(box, "div", "", "chart");
  }
  const nodes = byId("load").querySelectorAll(".chart");
  crews.forEach((crew, index) => drawLoad(nodes[index], data.load.filter((row) => row.crew === crew), series));
}

function showCharts() {
  showLoad();
  for (const [column, title] of data.priced ? [["unit", "Unit"], ["asset_kind", "Kind of asset"]] : []) {
    const rows = data.risk[column];
    const bars = { type: "bar", x: rows.map(([name]) => plain(name || "no unit")), y: rows.map(([, risk]) => risk), marker: { color: BLUE } };
    draw(byId(`risk-${column}`), [bars], title, `Risk a year, ${data.currency}`, { x: { type: "category" } });
  }
  const counts = (name, table, marker) => ({ name, type: "bar", x: Object.keys(table).map(interval), y: Object.values(table), marker });
  const bars = [counts("Today", data.intervals.today, { color: GREY, pattern: { shape: "/" } })];
  if (!data.onlyToday) bars.push(counts("Plan", data.intervals.plan, { color: BLUE }));
  const x = intervalAxis([...Object.keys(data.intervals.today), ...Object.keys(data.intervals.plan)]);
  draw(byId("intervals"), bars, "Full-test interval, months", "Assets", { x, showlegend: true });
  document.body.dataset.drawn = "yes";
}

const header = add(byId("assets").tHead, "tr");
for (const [name, title, format] of COLUMNS) {
  add(add(header, "th", "", format ? "number" : ""), "button", title, "link").onclick = () => {
    Object.assign(view, { direction: view.sort === name ? -view.direction : 1, sort: name, page: 0 });
    showTable();
  };
}
for (const kind of data.assets.asset_kind.values) add(byId("kind"), "option", kind);
for (const id of ["search", "kind", "filter"]) byId(id).oninput = () => { view.page = 0; showTable(); };
for (const [id, step] of [["previous", -1], ["next", 1]]) byId(id).onclick = () => { view.page += step; showTable(); };
for (const button of document.querySelectorAll("[data-tag]")) button.onclick = () => openAsset(assets.find((a) => a.tag === button.dataset.tag));
byId("with-today").onchange = showLoad;
showTable();
// The text is readable first; the charts follow once their library is in.
addEventListener("load", () => setTimeout(showCharts));
function fitCharts(width) {
  for (const node of document.querySelectorAll("main .js-plotly-plot")) Plotly.relayout(node, { width, autosize: !width });
}
addEventListener("beforeprint", () => fitCharts(680));
addEventListener("afterprint", () => fitCharts(null));
