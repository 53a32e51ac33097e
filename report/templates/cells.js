// Keyboard comfort only: the cards and the switch work without it.
// Each table is one stop for Tab, and the arrow keys move between its cells.
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

function neighbour(button, [down, across]) {
  const cell = button.closest("td");
  const rows = cell.closest("table").rows;
  let row = cell.parentElement.rowIndex;
  let column = cell.cellIndex;
  for (;;) {
    const next = rows[(row += down)]?.cells[(column += across)];
    if (!next) return null;
    const found = next.querySelector("button");
    if (found?.offsetParent) return found;
  }
}

for (const table of document.querySelectorAll(".compared table")) {
  // A differing cell stays visible whichever way the switch stands.
  const stop = table.querySelector(".differs button") ?? table.querySelector("button");
  for (const button of table.querySelectorAll("button")) button.tabIndex = button === stop ? 0 : -1;
  table.addEventListener("keydown", (event) => {
    if (!(event.key in STEPS) || event.altKey || !event.target.matches("button")) return;
    const next = neighbour(event.target, STEPS[event.key]);
    if (!next) return;
    event.preventDefault();
    next.focus();
    if (table.querySelector(":popover-open")) next.click();
  });
}

document.addEventListener("click", (event) => event.target.closest("[popover] a")?.closest("[popover]").hidePopover());
