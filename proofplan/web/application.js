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

// A change from elsewhere draws the screen again. What was typed goes into the new fields of the same
// names as they appear, until the user's next step.
const typedIn = new WeakSet();
const TEXT_FIELDS = ".main :is(input, textarea):not([role=combobox], [type=checkbox], [type=radio], [type=file])";
addEventListener("input", (event) => typedIn.add(event.target), true);

function keepTyped() {
  const earlier = new Set(all(TEXT_FIELDS));
  const named = (name) => all(TEXT_FIELDS).filter((field) => nameOf(field) === name);
  let waiting = [...earlier]
    .filter((field) => typedIn.has(field))
    .map((field) => ({ name: nameOf(field), alike: named(nameOf(field)), field }));
  const active = document.activeElement;
  const observer = new MutationObserver(() => {
    waiting = waiting.filter(({ name, alike, field }) => {
      // If rows have come or gone, a field in the same place may belong to another.
      const fresh = named(name).length === alike.length && named(name)[alike.indexOf(field)];
      if (!fresh || earlier.has(fresh)) return true;
      typedIn.add(fresh);
      if (fresh.value !== field.value) {
        fresh.value = field.value;
        fresh.dispatchEvent(new Event("input"));
      }
      if (field === active) fresh.focus({ preventScroll: true });
    });
  });
  observer.observe(document.body, { childList: true, subtree: true });
  addEventListener("pointerdown", () => observer.disconnect(), { once: true, capture: true });
  addEventListener("focusin", function stop({ target }) {
    if (target.matches(".main") || typedIn.has(target)) return;
    observer.disconnect();
    removeEventListener("focusin", stop);
  });
}

// Escape closes an asset's panel, unless something that lies over it takes the key.
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Escape" || document.querySelector(".q-dialog, .q-menu, .ag-popup")) return;
    document.querySelector(".panel > .corner")?.click();
  },
  true,
);

function focusInput(id) {
  if (!document.activeElement.matches("input")) getHtmlElement(id)?.querySelector("input").focus();
}

function fillGrid(id, table) {
  const [fields, ...rows] = JSON.parse(table);
  const named = (cells) => Object.fromEntries(fields.map((field, place) => [field, cells[place]]));
  getElement(id)?.run_grid_method("setGridOption", "rowData", rows.map(named));
}

function updateRows(id, rows) {
  getElement(id)?.api.applyTransaction({ update: rows });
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
