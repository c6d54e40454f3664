// Makes every table.data searchable and sortable. A cell sorts by its data-sort, or else its text.
(() => {
  const collator = new Intl.Collator("en", { numeric: true });

  function keyOf(cell) {
    const text = cell ? (cell.dataset.sort ?? cell.textContent).trim() : "";
    if (text === "" || text === "missing") return null;
    if (text === "unbounded") return Infinity;
    const number = Number(text.replace(/−/g, "-").replace(/,|\s*(%|MW)$/g, ""));
    return Number.isNaN(number) ? text : number;
  }

  // Numbers come before words, and cells with no value last, whichever way the rest is sorted.
  function compare(a, b, sign) {
    if (a === null || b === null) return (a === null) - (b === null);
    if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
    return sign * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
  }

  function sort(table, head) {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = table.tBodies[0];
    const keyed = Array.from(body.rows, (row) => [keyOf(row.cells[head.cellIndex]), row]);
    keyed.sort((a, b) => compare(a[0], b[0], sign));
    body.replaceChildren();
    for (const [, row] of keyed) body.append(row);
  }

  function searchBox(table) {
    const box = Object.assign(document.createElement("div"), { className: "search" });
    const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search" });
    const tally = Object.assign(document.createElement("span"), { className: "note" });
    input.setAttribute("aria-label", "Search this table");
    input.addEventListener("input", () => {
      const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
      const rows = Array.from(table.tBodies[0].rows);
      for (const row of rows) {
        row.words ??= Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
        row.hidden = !words.every((word) => row.words.includes(word));
      }
      const shown = rows.filter((row) => !row.hidden).length;
      tally.textContent = words.length ? `${shown} of ${rows.length} rows match` : "";
    });
    box.append(input, tally);
    return box;
  }

  for (const table of document.querySelectorAll("table.data")) {
    if (!table.tHead || !table.tBodies.length) continue;
    const frame = Object.assign(document.createElement("div"), { className: "scroll" });
    table.before(frame);
    frame.append(table);
    if (table.tBodies[0].rows.length > 1) frame.before(searchBox(table));
    for (const head of table.tHead.rows[table.tHead.rows.length - 1].cells) {
      head.tabIndex = 0;
      head.addEventListener("click", () => sort(table, head));
      head.addEventListener("keydown", (event) => event.key === "Enter" && sort(table, head));
    }
  }

  addEventListener("beforeprint", () => {
    for (const folded of document.querySelectorAll("main details")) folded.open = true;
  });
})();
