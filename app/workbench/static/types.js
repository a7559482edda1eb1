// The table of types: correcting one row or many, and marking a row's parts on the board.

const typeRows = () => [...document.querySelectorAll("#types tbody tr")];
const tickedRows = () => typeRows().filter((row) => !row.hidden && row.querySelector(":checked[type=checkbox]"));
const tickedTypes = () => tickedRows().map((row) => row.dataset.key);

function markParts(rows) {
  for (const plot of document.querySelectorAll("#types .plot")) {
    if (!plot.data) continue;
    const { side } = plot.closest("[data-side]").dataset;
    const along = (axis) => [rows.flatMap((row) => row.dataset[side + axis]?.split(" ").map(Number) ?? [])];
    Plotly.restyle(plot, { x: along("X"), y: along("Y") }, plot.data.length - 1);
  }
}

function showTicks() {
  const filter = document.querySelector("#filter");
  if (!filter) return;
  const text = filter.value.trim().toLowerCase();
  for (const row of typeRows()) {
    row.hidden = !`${row.cells[1].firstChild.textContent} ${row.dataset.refs}`.toLowerCase().includes(text);
  }
  const count = tickedRows().length;
  document.querySelector("#bulk").disabled = !count;
  document.querySelector("#ticked").textContent = count ? `Set for ${count} ticked:` : "Tick rows to set many:";
  document.querySelector("#tick-all").checked = count && count === typeRows().filter((row) => !row.hidden).length;
}

on("change", "[data-correct]", (field) => {
  const row = field.closest("tr");
  const value = /^\d+$/.test(field.value) && field.dataset.correct !== "station" ? Number(field.value) : field.value || null;
  const types = row ? [row.dataset.key] : tickedTypes();
  sendField(field, "correct", { types, values: { [field.dataset.correct]: value } });
});
on("click", "#confirm", () => act("correct", { types: tickedTypes(), values: null }));
on("change", "#types [type=checkbox]", (box) => {
  for (const row of box.id === "tick-all" ? typeRows() : []) {
    row.querySelector("[type=checkbox]").checked = box.checked && !row.hidden;
  }
  showTicks();
  markParts(tickedRows());
});
on("input", "#filter", showTicks);
document.addEventListener("shown", () => {
  showTicks();
  const inHand = document.activeElement.closest("#types tbody tr");
  if (inHand || tickedRows().length) markParts(inHand ? [inHand] : tickedRows());
});

on("focusin", "#types tbody tr", (row) => markParts([row]));
on("pointerover", "#types tbody tr", (row, event) => row.contains(event.relatedTarget) || markParts([row]));
on("pointerout", "#types tbody", (body, event) => {
  // A finger leaves as soon as it has pointed.
  if (event.pointerType !== "touch" && !body.contains(event.relatedTarget)) markParts(tickedRows());
});
