// Opens a row's derivation. All of it is set as text, so no name can become markup.
(() => {
  const { texts, steps, rows } = JSON.parse(document.getElementById("derivations").textContent);
  const OPEN_LEVELS = 2;

  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children);
    return made;
  }

  // What lies below a step is made when it is opened, because steps are shared many times over.
  function tree(number, levels, isPrinted) {
    const [heading, title, source, details, inputs] = steps[number];
    const head = [element("b", "", texts[heading]), "\u2003", texts[title]];
    const cited = element("span", "source", texts[source]);
    if (!details.length && !inputs.length) return element("div", "step", ...head, " ", cited);
    if (isPrinted && levels <= 0) return element("div", "step", ...head);
    const step = element("details", "step", element("summary", "", ...head));
    const fill = () => {
      if (step.children.length > 1) return;
      for (const line of details.map((at) => texts[at])) {
        step.append(element("p", "", line.startsWith("= ") ? element("code", "", line) : line));
      }
      step.append(element("p", "", cited), ...inputs.map((at) => tree(at, levels - 1, isPrinted)));
    };
    step.addEventListener("toggle", fill);
    if (levels > 0) {
      step.open = true;
      fill();
    }
    return step;
  }

  function waterfall(bars) {
    let level = 0;
    const spans = bars.map(([, value], at) => {
      const from = at === bars.length - 1 ? 0 : level;
      level = from + value;
      return [Math.min(from, level), Math.max(from, level)];
    });
    const low = Math.min(0, ...spans.flat());
    const width = Math.max(0, ...spans.flat()) - low || 1;
    const cells = bars.flatMap(([label, value, shown], at) => {
      const isTotal = at === 0 || at === bars.length - 1;
      const bar = element("i", isTotal ? "total" : value < 0 ? "fall" : "");
      bar.style.marginLeft = `${(100 * (spans[at][0] - low)) / width}%`;
      bar.style.width = `${(100 * (spans[at][1] - spans[at][0])) / width}%`;
      const figure = element("span", "num", `${texts[shown]} MW`);
      return [element("span", "", texts[label]), element("span", "", bar), figure];
    });
    return element("div", "bars", ...cells);
  }

  function titleOf(row) {
    const heads = Array.from(row.closest("table").tHead.rows[0].cells, (cell) => cell.textContent);
    const keys = ["cnec", "constraint", "direction", "scenario", "period"];
    const cells = keys.map((key) => row.cells[heads.indexOf(key)]?.textContent);
    return cells.filter(Boolean).join(" · ");
  }

  function derivation(row, levels, isPrinted) {
    const { step, bars } = rows[row.dataset.derivation];
    return [waterfall(bars), tree(step, levels, isPrinted)];
  }

  const dialog = document.getElementById("derivation");
  function open(event) {
    const row = event.target.closest("tr[data-derivation]");
    if (!row) return;
    event.preventDefault();
    document.getElementById("derivation-title").textContent = titleOf(row);
    document.getElementById("derivation-body").replaceChildren(...derivation(row, OPEN_LEVELS));
    dialog.showModal();
    dialog.scrollTop = 0;
  }
  document.addEventListener("click", open);
  document.addEventListener("keydown", (event) => event.key === "Enter" && open(event));
  dialog.querySelector("button").addEventListener("click", () => dialog.close());

  const printed = document.getElementById("printed-derivations");
  for (const row of printed ? document.querySelectorAll("tr[data-derivation]") : []) {
    printed.append(element("h3", "", titleOf(row)), ...derivation(row, OPEN_LEVELS + 1, true));
  }
})();
