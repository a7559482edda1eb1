// A table of fields as a grid: it is one stop for the Tab key, and the arrow keys move within it.

const CONTROLS = "input, select, button";
const lastCell = new WeakMap(); // For each grid, the control that was last in use.

const controlsIn = (element) => [...element.querySelectorAll(CONTROLS)];
const shownRows = (grid) => [...grid.rows].filter((row) => !row.hidden && row.querySelector(CONTROLS));

/** The control of a row that is nearest to a column. */
function controlNear(row, column) {
  const distance = (control) => Math.abs(control.closest("td, th").cellIndex - column);
  return controlsIn(row).sort((one, other) => distance(one) - distance(other))[0];
}

/** The control that a key leads to, or nothing if the key is the control's own. */
function controlBeside(control, event) {
  const [row, column] = [control.closest("tr"), control.closest("td, th").cellIndex];
  const rows = shownRows(control.closest("[data-grid]"));
  const inRow = (index) => controlNear(rows[Math.max(0, Math.min(rows.length - 1, index))], column);
  const [here, inLine] = [rows.indexOf(row), controlsIn(row)];
  const along = (step) => inLine[inLine.indexOf(control) + step] ?? control;
  const isText = control.type === "text";
  const isAll = isText && control.selectionEnd - control.selectionStart === control.value.length;
  const isAt = (place) => !isText || isAll || (control.selectionStart === place && control.selectionEnd === place);
  switch (event.key) {
    case "ArrowUp": return inRow(here - 1);
    case "ArrowDown": return inRow(here + 1);
    case "PageUp": return inRow(here - 10);
    case "PageDown": return inRow(here + 10);
    case "Enter": return isText && inRow(here + 1);
    case "ArrowLeft": return isAt(0) && along(-1);
    case "ArrowRight": return isAt(control.value.length) && along(1);
    case "Home": return event.ctrlKey ? inRow(0) : !isText && inLine[0];
    case "End": return event.ctrlKey ? inRow(rows.length) : !isText && inLine.at(-1);
  }
}

on("keydown", `[data-grid] :is(${CONTROLS})`, (control, event) => {
  const next = !event.altKey && !event.shiftKey && controlBeside(control, event);
  if (!next) return;
  event.preventDefault(); // An arrow key would change a menu's value, and so save it.
  if (next === control) control.blur(); // That sends what was typed.
  next.focus();
  if (next.type === "text") next.select();
});

function setGridStops() {
  for (const grid of document.querySelectorAll("[data-grid]")) {
    const rows = shownRows(grid);
    const last = lastCell.get(grid);
    const isStillThere = last && grid.contains(last) && rows.includes(last.closest("tr"));
    for (const control of grid.querySelectorAll(`:is(${CONTROLS}):not([tabindex="-1"])`)) control.tabIndex = -1;
    const stop = isStillThere ? last : rows[0]?.querySelector(CONTROLS);
    if (stop) stop.tabIndex = 0;
  }
}
on("focusin", `[data-grid] :is(${CONTROLS})`, (control) => {
  lastCell.set(control.closest("[data-grid]"), control);
  setGridStops();
});
on("keyup", "#filter", setGridStops);
document.addEventListener("shown", setGridStops);
