// A screen is drawn anew after each change. This puts the scroll and the focus back afterwards.
const SCROLLING = ".main, .scroll, .panel";
const CONTROLS = ".main :is(input, textarea, button, a, [role=checkbox])";
const nameOf = (control) => control.getAttribute("aria-label") ?? control.textContent;
const all = (selector) => [...document.querySelectorAll(selector)];
let offsets = [];
let focused = null;

function remember() {
  offsets = all(SCROLLING).map((box) => box.scrollTop);
  if (document.activeElement.matches(CONTROLS)) focused = nameOf(document.activeElement);
}
for (const event of ["click", "keydown"]) addEventListener(event, remember, true);
for (const event of ["wheel", "pointerup"]) addEventListener(event, () => setTimeout(remember, 200));

function settle(isSameScreen) {
  if (!isSameScreen) [offsets, focused] = [[], null];
  requestAnimationFrame(() => {
    all(SCROLLING).forEach((box, position) => (box.scrollTop = offsets[position] ?? 0));
    if (document.activeElement !== document.body) return;
    const same = all(CONTROLS).find((control) => nameOf(control) === focused && !control.disabled);
    (same ?? document.querySelector(".main")).focus({ preventScroll: true });
  });
}

function focusInput(id) {
  if (!document.activeElement.matches("input")) getHtmlElement(id)?.querySelector("input").focus();
}

function fillGrid(id, table) {
  const [fields, ...rows] = JSON.parse(table);
  const named = (cells) => Object.fromEntries(fields.map((field, place) => [field, cells[place]]));
  getElement(id)?.run_grid_method("setGridOption", "rowData", rows.map(named));
}

function updateRow(id, row) {
  getElement(id)?.api.applyTransaction({ update: [row] });
}

function moveInCalendar(event, monthsShown) {
  const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -monthsShown, ArrowDown: monthsShown };
  if (!(event.key in steps) || event.altKey) return;
  event.preventDefault();
  const cells = all(".calendar .load");
  const next = cells[cells.indexOf(event.target) + steps[event.key]];
  next?.focus();
  next?.click();
}

addEventListener("popstate", () => location.reload());
// Fetched early, so that the first grid and the first chart open at once.
addEventListener("load", () => ["nicegui-aggrid", "nicegui-echart"].forEach((name) => import(name)));
