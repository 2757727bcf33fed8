// The selected node's table. In a draft, a row is sent when Enter is pressed or the focus leaves it.

class TablePane {
  constructor(app) {
    this.app = app;
    this.element = make("div", { className: "rq-table" });
  }

  // What is being typed stays, and so does a row that was refused.
  update() {
    const { selected, refused } = this.app.view;
    const table = selected?.table;
    const key = JSON.stringify([this.app.graph.number, selected?.node, table?.given, table?.rows.map(([row]) => row)]);
    if (key !== this.key) this.build(selected?.node, table);
    this.key = key;
    table?.rows.forEach(([, , cells, isNeeded], at) => {
      const row = this.rows[at];
      row.element.classList.toggle("rq-needed", isNeeded);
      row.element.classList.toggle("rq-blank", !cells[0]);
      if (row.isSent && refused) row.element.classList.add("rq-refused");
      else if (row.isSent) row.isTyped = false;
      row.isSent = false;
      row.inputs.forEach((input, state) => {
        input.placeholder = isNeeded ? "needed" : "";
        if (!row.isTyped && input.value !== cells[state]) input.value = cells[state];
      });
    });
  }

  build(node, table) {
    this.rows = table?.rows.map((row) => this.row(node, row)) ?? [];
    if (!table) return this.element.replaceChildren();
    const headings = [...table.given, ...this.app.graph.states[node]].map((text) => make("th", {}, text));
    const more = table.more ? [make("p", {}, `and ${table.more.toLocaleString("en")} more rows`)] : [];
    const body = make("tbody", {}, ...this.rows.map(({ element }) => element));
    this.element.replaceChildren(make("table", {}, make("thead", {}, make("tr", {}, ...headings)), body), ...more);
  }

  row(node, [number, labels]) {
    const { states, editable } = this.app.graph;
    const inputs = states[node].map((state) => {
      const ariaLabel = labels.length ? `${state} given ${labels.join(", ")}` : `Chance of ${state}`;
      return make("input", { type: "text", inputMode: "decimal", readOnly: !editable, ariaLabel });
    });
    const cells = [...labels.map((text) => make("th", {}, text)), ...inputs.map((it) => make("td", {}, it))];
    const row = { element: make("tr", {}, ...cells), inputs, isTyped: false, isSent: false };
    const send = () => {
      if (!row.isTyped || row.isSent || !row.element.isConnected) return;
      row.isSent = true;
      this.app.send("set_row", node, number, inputs.map(({ value }) => value));
    };
    row.element.oninput = () => {
      [row.isTyped, row.isSent] = [true, false];
      row.element.classList.remove("rq-refused");
    };
    row.element.onkeydown = ({ key }) => {
      if (key === "Enter") send(), row.element.nextSibling?.querySelector("input").select();
      if (key === "Escape") (row.isTyped = false), row.element.classList.remove("rq-refused"), this.update();
    };
    row.element.addEventListener("focusin", ({ target }) => target.select());
    row.element.addEventListener("focusout", ({ relatedTarget }) => row.element.contains(relatedTarget) || send());
    return row;
  }
}
