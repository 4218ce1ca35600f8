"use strict";
let state = {}, intervals = new Map(), untested = new Set(), asking = false, askAgain = false;

function showTable(id, headers, rows, numbers = true) {
  byId(id).replaceChildren();
  if (!rows.length) return;
  const table = add(byId(id), "table"), head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  const style = (column) => (numbers && column ? "number" : "");
  headers.forEach((text, column) => add(head, "th", text, style(column)));
  for (const cells of rows) {
    const row = add(body, "tr");
    cells.forEach((text, column) => add(row, "td", text ?? "", style(column)));
  }
}

function showProblems(problems) {
  const names = ["table", "row", "column", "value", "cause", "remedy"].filter((name) => problems.some((each) => each[name]));
  showTable("problems", names, problems.map((each) => names.map((name) => each[name])), false);
}

// Gives undefined, and shows why, if the server refuses.
async function call(path, options) {
  try {
    const response = await fetch(`api/${path}`, options), answer = await response.json();
    if (response.ok && !answer?.problems) return answer;
    showProblems(answer.problems ?? [{ cause: JSON.stringify(answer.detail) }]);
  } catch (error) {
    showProblems([{ cause: `The server did not answer: ${error.message}` }]);
  }
}

async function act(path, body, headers) {
  showProblems([]);
  if ((await call(path, { method: "POST", body, headers })) !== undefined) await refresh();
}

async function refresh() {
  const next = await call("state");
  if (!next) return;
  for (const id of ["upload", "demo", "plan", "compare", "frontier"]) byId(id).disabled = next.busy;
  byId("stop").disabled = !next.busy;
  if (next.busy) {
    const { stage = "Starting", cost_per_year: cost, lower_bound: bound, gap } = next.progress ?? {};
    const percent = gap?.toLocaleString("en-GB", { style: "percent", minimumFractionDigits: 3 });
    byId("status").textContent = cost == null ? stage : `${stage}: cost ${whole(cost)}, bound ${whole(bound)}, gap ${percent}`;
    return void setTimeout(refresh, 300);
  }
  const newPlan = next.summary && JSON.stringify(next.summary) !== JSON.stringify(state.summary);
  state = next;
  byId("plan").disabled = !state.site;
  byId("title").textContent = state.site?.name ?? "proofplan";
  byId("status").textContent = state.summary ? "Planned." : state.site ? "Ready to plan." : "Load a site to begin.";
  showProblems([state.error, ...(state.site?.warnings ?? [])].filter(Boolean).map((cause) => ({ cause })));
  byId("results").hidden = !state.summary;
  if (newPlan) await showPlan();
  if (state.summary) { showComparison(); showFrontier(); }
}

const priced = (amount) => (amount == null ? "not priced" : whole(amount));
const sideBySide = (...columns) => Object.entries(state.labels).filter(([key]) => key in columns[0])
  .map(([key, label]) => [label, ...columns.map((column) => (column.is_mostly_unknown ? "unknown" : priced(column[key])))]);

async function showPlan() {
  const { summary, site } = state;
  showTable("headline", ["", "Today", "Plan"], sideBySide(summary.today, summary));
  byId("verdict").textContent = summary.rules_broken ? `Rules are broken in ${summary.rules_broken} places: see report.html.` : "Every asset meets its target, and every crew has the hours."
    + (summary.last_tests_unknown ? ` The last test of ${summary.last_tests_unknown} assets is unknown: their figures hold once they are tested.` : "");
  byId("changes").textContent = `${summary.intervals_longer} intervals are longer than today and ${summary.intervals_shorter} shorter; ${summary.tests_withdrawn} tests are withdrawn.`;
  byId("verdict").classList.toggle("bad", summary.rules_broken > 0);
  byId("gap").textContent = [summary.gap_meaning, ...state.remarks].join(" ") + (summary.stopped_by === "interrupt" ? " The search was stopped early." : "");
  for (const id of ["files", "tags", "shutdown", "crew"]) byId(id).replaceChildren();
  for (const name of [...state.files, "plan.zip"]) {
    Object.assign(add(byId("files"), "a", name === "plan.zip" ? "everything (zip)" : name), { href: `files/${name}`, target: "_blank" });
  }
  for (const { unit, month } of site.shutdowns) add(byId("shutdown"), "option", `${unit} ${month}`);
  for (const crew of site.crews) add(byId("crew"), "option", crew);
  const assets = await call("assets");
  intervals = new Map(assets.map((asset) => [asset.tag, asset.full_interval_months]));
  untested = new Set(assets.filter((asset) => !asset.change).map((asset) => asset.tag));
  for (const asset of assets) add(byId("tags"), "option", asset.description).value = asset.tag;
  byId("months").max = site.mission_months;
  byId("tag").value = assets[0].tag;
  await chooseAsset();
}

function chooseAsset() {
  const tag = byId("tag").value;
  if (!intervals.has(tag)) return;
  byId("slider").hidden = untested.has(tag);
  byId("months").value = intervals.get(tag) ?? state.site.mission_months;
  byId("alarp").href = `alarp?${new URLSearchParams({ tag })}`;
  return ask();
}

// One question at a time, and then only the latest: a drag must not queue them.
async function ask() {
  const tag = byId("tag").value, months = byId("months").value;
  byId("months-shown").value = months;
  if (!intervals.has(tag)) return;
  if (asking) return void (askAgain = true);
  asking = true;
  const answer = await call(`whatif?${new URLSearchParams({ tag, months })}`);
  if (answer) await showAnswer(answer, tag, months);
  asking = false;
  if (askAgain) { askAgain = false; ask(); }
}

function showSharing(change, [advice], isTested) {
  byId("advice").textContent = advice?.advice ?? "";
  const share = (part) => part.toLocaleString("en-GB", { style: "percent" });
  showTable("subsystems", ["Subsystem", "Share of PFDavg", "Plan, months", "Longest alone, months"], (advice?.subsystems ?? [])
    .map((each) => [each.tag, share(each.share), interval(each.full_interval_months), interval(each.longest_interval_months)]));
  showTable("served", ["Function that it serves", "PFDavg, plan", "Tried", "Target", "Met", "Longest, months"], (isTested ? change.functions : [])
    .map((each) => [each.tag, figure(each.value_before), figure(each.value_after), figure(each.target), each.meets_target ? "yes" : "NO", each.has_a_limit ? interval(each.longest_interval_months) : "no limit"]));
}

function showAnswer({ change, load, functions }, tag, months) {
  showSharing(change, functions, !untested.has(tag));
  byId("tried").hidden = untested.has(tag);
  if (untested.has(tag)) return;
  const longest = change.longest_interval_months, money = state.site.currency;
  byId("answer").textContent = [
    `${change.tag} at ${months} months is ${change.allowed ? "allowed" : `NOT allowed, by ${change.ruled_out_by}`}.`,
    longest ? `The longest allowed is ${longest} months.` : "No interval is allowed.",
    change.first_to_break ? `The first function to break is ${change.first_to_break}.` : "", ...change.notes,
  ].join(" ");
  byId("answer").classList.toggle("bad", !change.allowed);
  const percent = (share) => share?.toLocaleString("en-GB", { style: "percent" });
  showTable("change", ["", "Plan", "Tried"], [
    ["Full test, months", "full_interval_months", interval], ["Partial test, months", "partial_interval_months", interval],
    [`${change.measure} (target: ${figure(change.target) || "none"})`, "value", figure], ["Margin", "margin", percent],
    [`Risk a year, ${money}`, "risk_per_year", priced], [`Spend a year, ${money}`, "spend_per_year", whole],
    ["Crew hours a year", "hours_per_year", figure],
  ].map(([label, key, format]) => [label, format(change.before[key]), format(change.after[key])]));
  return drawLoad(byId("load"), load, [["Tried", "after_hours"], ["Plan", "before_hours"]]);
}

const worded = (value) => (value === true ? "yes" : value === false ? "no" : value);

function showComparison() {
  const { scenarios = [], broken = [] } = state.comparison ?? {};
  const changed = scenarios[1]?.stopped_by === "interrupt" ? "Changed (stopped early)" : "Changed";
  showTable("comparison", ["", "As it is", changed], scenarios.length ? sideBySide(...scenarios) : []);
  const names = Object.keys(broken[0] ?? {}).slice(1, 5);
  showTable("broken", names.map((name) => name.replaceAll("_", " ")), broken.map((row) => names.map((name) => worded(row[name]))), false);
  if (scenarios.length) byId("broken").prepend(add(byId("broken"), "h3", `Assets that break: ${broken.length}`));
}

function showFrontier() {
  byId("frontier-found").hidden = !state.frontier;
  if (!state.frontier) return;
  const money = state.site.currency, trace = (name, mode, symbol, color) => {
    const points = state.frontier.points.filter((point) => point.point === name);
    return { name, mode, x: points.map((p) => p.spend_per_year), y: points.map((p) => p.risk_per_year), marker: { symbol, color, size: 9 } };
  };
  const traces = [trace("frontier", "lines+markers", "circle", BLUE), trace("plan", "markers", "diamond", AMBER), trace("today", "markers", "x", RED)];
  draw(byId("frontier-chart"), traces, `Spend a year, ${money}`, `Risk a year, ${money}`);
  const worth = (crew) => (crew.shortfall_hours ? "needed to keep targets" : whole(crew.worth_of_one_hour));
  showTable("worth", ["Crew", `Worth of one more hour, ${money}`], state.frontier.crews.map((crew) => [crew.crew, worth(crew)]));
}

for (const id of ["demo", "plan", "frontier"]) byId(id).onclick = () => act(id);
byId("stop").onclick = () => call("stop", { method: "POST" });
byId("tag").oninput = chooseAsset;
byId("months").oninput = ask;
byId("upload").onchange = async ({ target }) => {
  const [file] = target.files;
  if (file) await act(`upload?${new URLSearchParams({ name: file.name })}`, file);
  target.value = "";
};
byId("compare").onclick = () => {
  const changes = {}, shutdown = state.site.shutdowns[byId("shutdown").selectedIndex];
  const shift = Number(byId("shift").value), factor = Number(byId("factor").value || 1);
  if (shutdown && shift) changes.move_shutdown = { ...shutdown, by_months: shift };
  if (byId("crew").value && factor !== 1) changes.crew = { crew: byId("crew").value, factor };
  act("scenario", JSON.stringify(changes), { "Content-Type": "application/json" });
};
refresh();
