"use strict";
const data = JSON.parse(byId("data").textContent);
const PAGE_ROWS = 25, WINDOW_MONTHS = 24;

// A table comes as each column's distinct values, and each row's place among them.
function rowsOf(columns) {
  const rows = Object.values(columns)[0].codes.map(() => ({}));
  for (const [name, { codes, values }] of Object.entries(columns)) codes.forEach((code, row) => { rows[row][name] = values[code] ?? null; });
  return rows;
}
const assets = rowsOf(data.assets), load = rowsOf(data.load);
assets.forEach((asset) => { asset.work = []; asset.findings = []; });
data.findings.asset.forEach((asset, row) => assets[asset].findings.push(data.findings.detail.values[data.findings.detail.codes[row]]));
data.work.asset.forEach((asset, row) => assets[asset].work.push({ month: data.work.month[row], kind: data.work.kinds[data.work.kind[row]] }));
data.costs.asset.forEach((asset, job) => { assets[asset].costRows = [data.costs.starts[job], data.costs.starts[job + 1]]; });
// A function with no test of its own has no change either.
const ownInterval = (months, asset) => (asset.change ? interval(months) : "");
const COLUMNS = [
  ["tag", "Tag"], ["description", "Description"], ["unit", "Unit"], ["crew", "Crew"],
  ["current_interval_months", "Today, months", ownInterval],
  ["full_interval_months", "Full test, months", ownInterval],
  ["partial_interval_months", "Partial test, months", ownInterval],
  ["overhaul_interval_months", "Overhaul, months", (months) => (months ? interval(months) : "")],
  ["next_full_test", "Next full test", (month) => (month ? monthText(month) : "")],
  ["measure", "Measure"], ["value", "Figure", figure], ["target", "Target", figure],
  ["headroom", "Headroom", (factor) => (factor == null ? "" : `\u00d7${factor}`)],
  ["state", "State", (state) => state],
  ["risk_per_year", `Risk a year, ${data.currency}`, (risk, asset) => (asset.asset_kind === "subsystem" ? "" : whole(risk))], ["limited_by", "Limited by"],
].filter(([name]) => assets.some((asset) => (asset[name] ?? "") !== ""));
const FILTERS = {
  fails: (a) => a.state === "fails", open: (a) => a.state === "open", within: (a) => a.state === "within limits",
  all: () => true, missed: (a) => !a.meets_target, overdue: (a) => a.overdue,
  waiting: (a) => a.first_gap_meets_target === false, withdrawn: (a) => a.change === "withdrawn",
  longer: (a) => a.change === "longer", shorter: (a) => a.change === "shorter",
  same: (a) => a.change === "same", unknown: (a) => a.change === "unknown",
};
const view = { sort: data.priced ? "risk_per_year" : "value", direction: -1, page: 0, printing: false };

function shownAssets() {
  const words = byId("search").value.toLowerCase().split(/\s+/), kind = byId("kind").value, month = byId("month").value;
  const text = (a) => `${a.tag} ${a.description} ${a.unit} ${a.crew} ${a.limited_by ?? ""}`.toLowerCase();
  const key = (a) => a[view.sort] ?? view.direction * Infinity;
  return assets
    .filter((a) => FILTERS[byId("filter").value](a) && (!kind || a.asset_kind === kind))
    .filter((a) => !month || a.work.some((each) => each.month === +month))
    .filter((a) => words.every((word) => text(a).includes(word)))
    .sort((a, b) => view.direction * ((key(a) > key(b)) - (key(a) < key(b))));
}

function showTable() {
  const rows = shownAssets(), body = byId("assets").tBodies[0];
  const first = view.printing ? 0 : view.page * PAGE_ROWS, last = view.printing ? rows.length : Math.min(first + PAGE_ROWS, rows.length);
  body.replaceChildren();
  for (const asset of rows.slice(first, last)) {
    const row = add(body, "tr", "", { fails: "bad", open: "is-open" }[asset.state] ?? "");
    row.onclick = () => openAsset(asset);
    add(add(row, "td", "", asset.tag.length > data.longestWholeTag ? "long-tag" : "tag"), "button", asset.tag, "link");
    for (const [name, , format] of COLUMNS.slice(1)) add(row, "td", format ? format(asset[name], asset) : asset[name] ?? "", format ? "number" : name === "description" ? "prose" : "");
  }
  const chosen = rows.length < assets.length ? ` that match the filters, out of ${whole(assets.length)}` : "";
  byId("count").textContent = rows.length ? `${whole(first + 1)} to ${whole(last)} of ${whole(rows.length)} assets${chosen}` : "No asset matches.";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last >= rows.length;
  COLUMNS.forEach(([name], index) => byId("assets").tHead.rows[0].cells[index].setAttribute(
    "aria-sort", name !== view.sort ? "none" : view.direction > 0 ? "ascending" : "descending"));
}

function openAsset(asset) {
  const dates = (kind) => asset.work.filter((each) => each.kind === kind).map((each) => data.months[each.month]).join(", ") || "none in the horizon";
  byId("asset-title").textContent = `${asset.tag} ${asset.description}`;
  const state = byId("asset-state");
  state.className = { fails: "verdict fail", open: "verdict open", "within limits": "verdict pass" }[asset.state];
  state.firstChild.textContent = asset.state[0].toUpperCase() + asset.state.slice(1);
  state.lastChild.replaceChildren();
  for (const finding of asset.findings) add(state.lastChild, "li", finding);
  if (asset.state !== "within limits" && (asset.functions_served || !asset.change)) add(state.lastChild, "li", "A SIF takes the findings of its subsystems, and a subsystem is no better than the SIFs that it serves.");
  byId("asset-reason").textContent = `${asset.reason} ${asset.note ?? ""}${asset.functions_served ? ` It serves ${asset.functions_served}. The chart shows its largest part.` : ""}`;
  byId("asset-tests").textContent = !asset.change ? "" : `Full tests: ${dates("full")}. Partial tests: ${dates("partial")}.${asset.overhaul_interval_months ? ` Overhauls: ${dates("overhaul")}.` : ""}`;
  drawOverTime(asset);
  drawCosts(asset);
  byId("asset").showModal();
}

function drawOverTime(asset) {
  const [months, figures] = data.curves[assets.indexOf(asset)] ?? [[], []], span = data.months.length - 1;
  const levels = [...figures, asset.value, asset.target].filter((each) => each != null), high = Math.max(0, ...levels);
  const low = asset.measure === data.readiness ? Math.min(...levels, high - 0.01) : 0;
  const chart = new Chart(byId("over-time"), { title: asset.measure.replace("avg", ""), span, low, high });
  byId("asset-no-curve").hidden = months.length > 0;
  if (months.length) chart.line("At each moment", "curve", months.map((month, at) => [month, figures[at]]));
  if (asset.value != null) chart.line("As judged", "judged", [[0, asset.value], [span, asset.value]]);
  if (asset.target != null) chart.line("Target", "target", [[0, asset.target], [span, asset.target]]);
  const looks = { full: ["Full test", "planned"], partial: ["Partial test", "before"], overhaul: ["Overhaul", "overtime"] };
  for (const { month, kind } of asset.work.filter((each) => each.month >= 0 && each.month <= span)) {
    chart.key(looks[kind][0], "arrow", looks[kind][1]);
    MARKS.arrow(chart.svg, chart.x(month), chart.bottom, looks[kind][1], monthText(data.months[month]));
  }
  chart.labelMonths(data.months, { each: span <= 12 });
}

const byInterval = (a, b) => (+a || Infinity) - (+b || Infinity);

function drawCosts(asset) {
  const [first, end] = asset.costRows ?? [0, 0], { months, cost, meets } = data.costs;
  byId("cost-curve").hidden = first === end;
  if (first === end) return;
  const rows = Array.from({ length: end - first }, (_, at) => first + at).sort((a, b) => byInterval(months[a], months[b]));
  const chart = new Chart(byId("cost-curve"), {
    title: `Cost a year, ${data.currency}`, span: rows.length, high: Math.max(...cost.slice(first, end)),
    xTitle: `Full-test interval, months, with its best partial test${asset.overhaul_interval_months ? " and overhaul" : ""}`,
  });
  rows.forEach((row, at) => {
    const look = meets[row] ? ["Figure within target", "dot", "planned"] : ["Exceeds it", "cross", "cross"];
    chart.point(...look, at + 0.5, cost[row], `${interval(months[row])}: ${whole(cost[row])}`);
    if (months[row] === (asset.full_interval_months ?? 0)) chart.point("This interval", "ring", "chosen", at + 0.5, cost[row]);
  });
  chart.labelSlots(rows.map((row) => interval(months[row])));
}

function showLoad() {
  const [first, end] = byId("window").value.split("-").map(Number);
  byId("load").replaceChildren();
  for (const crew of data.load.crew.values) {
    const box = add(byId("load"), "div"), rows = load.filter((row) => row.crew === crew).slice(first, end);
    add(box, "h3", crew || "All tests");
    drawLoad(add(box, "div", "", "chart"), rows, byId("with-today").checked);
  }
}

function drawIntervals() {
  const { today, plan } = data.intervals, months = Object.keys({ ...today, ...plan }).sort(byInterval);
  const high = Math.max(4, ...Object.values(today), ...Object.values(plan));
  const chart = new Chart(byId("intervals"), { title: "Tests", xTitle: "Full-test interval, months", span: months.length, high });
  months.forEach((each, at) => {
    chart.bar("Today", "before", [at + 0.1, at + (data.onlyToday ? 0.9 : 0.48)], [0, today[each]], whole(today[each]));
    if (!data.onlyToday) chart.bar("Plan", "planned", [at + 0.52, at + 0.9], [0, plan[each]], whole(plan[each]));
  });
  chart.labelSlots(months.map(interval));
}

function showOnly(chosen) {
  for (const [id, value] of Object.entries({ search: "", kind: "", filter: "all", month: "", ...chosen })) byId(id).value = value;
  view.page = 0;
  showTable();
  byId("all").scrollIntoView();
}

const header = add(byId("assets").tHead, "tr");
for (const [name, title, format] of COLUMNS) {
  add(add(header, "th", "", format ? "number" : ""), "button", title, "link").onclick = () => {
    Object.assign(view, { direction: view.sort === name ? -view.direction : 1, sort: name, page: 0 });
    showTable();
  };
}
for (const kind of data.assets.asset_kind.values) add(byId("kind"), "option", kind);
for (const id of ["search", "kind", "filter", "month"]) byId(id).oninput = () => { view.page = 0; showTable(); };
for (const [id, step] of [["previous", -1], ["next", 1]]) byId(id).onclick = () => { view.page += step; showTable(); };
for (const button of document.querySelectorAll("[data-tag]")) button.onclick = () => openAsset(assets.find((a) => a.tag === button.dataset.tag));
for (const button of document.querySelectorAll("[data-show]")) button.onclick = () => showOnly({ filter: button.dataset.show });
for (const button of document.querySelectorAll("[data-month]")) button.onclick = () => showOnly({ month: button.dataset.month });
const horizon = data.months.slice(0, -1);
horizon.forEach((month, at) => { add(byId("month"), "option", monthText(month)).value = at; });
for (let first = 0; first < horizon.length; first += WINDOW_MONTHS) {
  const months = horizon.slice(first, first + WINDOW_MONTHS);
  add(byId("window"), "option", `${monthText(months[0])} to ${monthText(months.at(-1))}`).value = `${first}-${first + WINDOW_MONTHS}`;
}
if (horizon.length > WINDOW_MONTHS) add(byId("window"), "option", "all").value = `0-${horizon.length}`;
byId("with-today").onchange = byId("window").onchange = showLoad;
for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) addEventListener(event, () => { view.printing = printing; showTable(); });
showTable();
showLoad();
drawIntervals();
document.body.dataset.drawn = "yes";
