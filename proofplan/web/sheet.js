// Gives a grid a spreadsheet's range of cells, with copy, paste, fill down, delete and undo.
// It changes no cell itself. It sends a "sheet_paste" event, and the server answers with the new rows.
const MOST_BYTES_SENT = 700_000; // the socket closes at a million

class Sheet {
  static byApi = new WeakMap();
  static states = {}; // each table's sort, filters and place, which outlive a redraw

  static of(api) {
    return Sheet.byApi.get(api);
  }

  static inFocus() {
    const focused = document.activeElement;
    const sheet = focused.matches(".sheet .ag-cell") ? focused.closest(".sheet").sheet : null;
    sheet?.followFocus();
    return sheet;
  }

  constructor(id, api, table) {
    this.api = api;
    this.emit = (name, detail) => getElement(id).$emit(`sheet_${name}`, detail);
    const box = getHtmlElement(id);
    box.sheet = this;
    Sheet.byApi.set(api, this);
    box.addEventListener("pointerdown", (event) => this.onPress(event), true);
    box.addEventListener("keydown", (event) => this.onKey(event), true);
    for (const name of ["cellFocused", "cellMouseDown"]) api.addEventListener(name, () => this.followFocus());
    api.addEventListener("cellMouseOver", (event) => event.event.buttons === 1 && this.reach(event, true));
    // Other rows would now lie between the same corners.
    for (const name of ["sortChanged", "filterChanged", "columnMoved"])
      api.addEventListener(name, () => this.select(null, null));
    api.addEventListener("stateUpdated", ({ state: { sort, filter, scroll, columnSizing, version } }) => {
      Sheet.states[table] = { sort, filter, scroll, columnSizing, version, partialColumnState: true };
    });
  }

  get columns() {
    return this.api.getAllDisplayedColumns().filter((each) => each.getColDef().editable);
  }

  // The grid reports a move a moment late, so each key and click asks for it first.
  followFocus() {
    const cell = this.api.getFocusedCell();
    const place = cell && `${cell.rowIndex} ${cell.column.getColId()}`;
    if (cell && place !== this.focused) this.reach(cell, this.isExtending);
    this.focused = place;
  }

  reach({ rowIndex, column }, isExtending) {
    const cell = { row: rowIndex, column: this.columns.indexOf(column) };
    if (cell.column >= 0) this.select((isExtending && this.anchor) || cell, cell);
    else if (!isExtending) this.select(null, null);
  }

  select(anchor, corner) {
    const ends = (axis) => [anchor[axis], corner[axis]].sort((a, b) => a - b);
    this.anchor = anchor;
    [this.top, this.bottom, this.left, this.right] = anchor ? [...ends("row"), ...ends("column")] : [];
    this.api.refreshCells();
  }

  get isOneCell() {
    return this.top === this.bottom && this.left === this.right;
  }

  shades({ node, column }) {
    const place = this.columns.indexOf(column);
    const isInRows = node.rowIndex >= this.top && node.rowIndex <= this.bottom;
    return !this.isOneCell && isInRows && place >= this.left && place <= this.right;
  }

  // The table's own positions of the rows on show, which a sort or a search leaves as they are.
  positions(top, count) {
    const length = Math.min(count, this.api.getDisplayedRowCount() - top);
    return Array.from({ length }, (_, step) => this.api.getDisplayedRowAtIndex(top + step).data._position);
  }

  block(top = this.top, bottom = this.bottom) {
    const columns = this.columns.slice(this.left, this.right + 1).map((each) => each.getColId());
    return { rows: this.positions(top, bottom - top + 1), columns };
  }

  // The ticked rows that are on show, or else those of the range.
  chosen() {
    this.followFocus();
    const ticked = [];
    this.api.forEachNodeAfterFilterAndSort((node) => node.isSelected() && ticked.push(node.data._position));
    const range = this.anchor ? this.block() : { rows: [], columns: [] };
    return ticked.length ? { ...range, rows: ticked } : range;
  }

  textOf({ rows, columns }) {
    const asText = (cell) => (/^'*[=+\-@]/.test(cell) && isNaN(cell) ? `'${cell}` : cell);
    const quoted = (cell) => (/[\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const line = (row) => columns.map((name) => quoted(asText(this.api.getRowNode(String(row)).data[name])));
    return rows.map((row) => line(row).join("\t") + "\n").join("");
  }

  copy() {
    this.copied = { text: this.textOf(this.block()), source: this.block() };
    return this.copied.text;
  }

  paste(text, top = this.top, source = null) {
    const height = this.bottom - top + 1;
    const rows = this.positions(top, Math.max(height, text.split(/\r\n?|\n/).length));
    const columns = this.columns.slice(this.left).map((each) => each.getColId());
    const request = { text, source, rows, columns, height, width: this.right - this.left + 1 };
    const isTooLarge = new Blob([JSON.stringify(request)]).size > MOST_BYTES_SENT;
    this.emit(isTooLarge ? "overflow" : "paste", isTooLarge ? {} : request);
  }

  // As in Excel, a range of one row is filled from the row above it.
  fillDown() {
    const from = this.top === this.bottom ? this.top - 1 : this.top;
    if (!this.anchor || from < 0) return this.emit("nothing", {});
    this.paste(this.textOf(this.block(from, from)), from + 1, this.block(from, from));
  }

  onPress(event) {
    if (!event.target.closest(".ag-cell")) return;
    this.followFocus();
    [this.isExtending, this.focused] = [event.shiftKey, null];
  }

  onKey(event) {
    const isInFocus = Sheet.inFocus() === this;
    this.isExtending = event.shiftKey && /^(Arrow|Page|Home|End)/.test(event.key);
    if (!isInFocus || !this.anchor) return;
    const last = { row: this.api.getDisplayedRowCount() - 1, column: this.columns.length - 1 };
    const commands = {
      a: () => this.select({ row: 0, column: 0 }, last),
      d: () => this.fillDown(),
      z: () => this.emit("undo", {}),
    };
    const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey;
    const step = isCommand ? commands[event.key.toLowerCase()] : event.key === "Delete" && (() => this.paste(""));
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    step();
  }
}

addEventListener("copy", (event) => {
  const sheet = Sheet.inFocus();
  if (!sheet?.anchor) return;
  event.clipboardData.setData("text/plain", sheet.copy());
  event.preventDefault();
});

addEventListener("paste", (event) => {
  const sheet = Sheet.inFocus();
  const text = event.clipboardData.getData("text/plain");
  if (!sheet?.anchor || !text) return;
  event.preventDefault();
  // Cells from this grid say where they came from, so that the marks of assumed values go with them.
  const isOwn = text.replaceAll("\r\n", "\n") === sheet.copied?.text;
  sheet.paste(text, sheet.top, isOwn ? sheet.copied.source : null);
});
