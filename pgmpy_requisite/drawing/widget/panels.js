// The side panel: the answer on top, and under it one of three tabs.

const TABS = ["Observe next", "Node", "Ball"];

class SidePanel {
  constructor(app) {
    this.app = app;
    this.answer = make("div", { className: "rq-answer", ariaLive: "polite" });
    this.table = new TablePane(app);
    [this.about, this.links, this.reason, this.ranking] = [0, 1, 2, 3].map(() => make("div"));
    this.parentSearch = searchBox("Add a parent", () => app.graph.names, (parent) => app.send("add_arc", parent, app.selected));
    this.slider = make("input", { type: "range", min: 0, ariaLabel: "Visit" });
    this.slider.oninput = ({ target: { valueAsNumber, max } }) => app.send("replay", valueAsNumber < max ? valueAsNumber : null);
    this.narration = make("p", { className: "rq-narration" });
    const legend = make("p", { className: "rq-faint" }, "A dot on top: the CPD is needed. A dot below: the node is relevant.");
    this.pages = [
      make("div", { className: "rq-ranking" }, this.ranking),
      make("div", {}, this.about, this.table.element, this.links, this.parentSearch, this.reason),
      make("div", {}, this.slider, this.narration, legend),
    ];
    this.tabs = TABS.map((name, at) => button(name, () => this.open(at), { role: "tab" }));
    this.element = make(
      "div",
      { className: "rq-side", tabIndex: -1 },
      this.answer,
      make("div", { className: "rq-tabs", role: "tablist" }, ...this.tabs),
      make("div", { className: "rq-page", role: "tabpanel" }, ...this.pages),
    );
  }

  open(tab) {
    this.tab = tab;
    this.tabs.forEach((each, at) => (each.ariaSelected = at === tab));
    this.pages.forEach((page, at) => (page.hidden = at !== tab));
    this.app.pane.update(TABS[tab] === "Ball");
  }

  update() {
    const { ball, summary } = this.app.view;
    refill(this.answer, ...this.answers(), ...this.findings(), make("p", { className: "rq-summary" }, summary));
    refill(this.ranking, ...this.candidates());
    this.selection();
    this.table.update();
    this.slider.disabled = !ball;
    this.slider.max = (ball?.visits ?? 0) + 1;
    if (!this.slider.matches(":active")) this.slider.value = ball?.step ?? this.slider.max;
    this.narration.textContent = ball?.words ?? "Query a node to see where the ball goes.";
    this.open(this.tab ?? 0);
  }

  link(node) {
    return button(this.app.graph.names[node], () => this.app.select(node), { className: "rq-link" });
  }

  meter(label, figure, low, high = low, prior = null) {
    const part = (className, share) => make("i", { className, style: `width: ${100 * share}%` });
    const bars = [part("rq-range", high), part("rq-bar", low), ...(prior ? [part("rq-prior", prior)] : [])];
    return make("div", { className: "rq-meter" }, ...bars, make("span", {}, label), make("span", {}, figure));
  }

  answers() {
    const { targets, cards } = this.app.view;
    const { names, states } = this.app.graph;
    if (!targets.length) return [make("p", { className: "rq-faint" }, "Shift-click a node to keep its answer here.")];
    return targets.flatMap((node) => {
      const [bars, note] = cards[node];
      const drop = button("\u00d7", () => this.app.send("query", node), { ariaLabel: `Stop querying ${names[node]}` });
      return [
        make("div", { className: "rq-title" }, this.link(node), drop),
        ...bars.map(([state, , low, high, prior, figure]) => this.meter(states[node][state], figure, low, high, prior)),
        ...(note ? [make("p", { className: "rq-note" }, note)] : []),
      ];
    });
  }

  findings() {
    const { names, states } = this.app.graph;
    return this.app.view.findings.map(([node, state]) => {
      const isIgnored = this.app.view.ignored.includes(node);
      const text = state === null ? names[node] : `${names[node]} = ${states[node][state]}`;
      const drop = button("\u00d7", () => this.app.send("release", node), { ariaLabel: `Release ${names[node]}` });
      return make("span", { className: "rq-chip rq-finding" }, isIgnored ? `${text} (ignored)` : text, drop);
    });
  }

  candidates() {
    const { ranking, targets } = this.app.view;
    const words = targets.length ? "No node with all its numbers would tell anything more." : "Query a node first.";
    if (!ranking.length) return [make("p", { className: "rq-faint" }, words)];
    return ranking.map(([node, bits]) => this.meter(this.link(node), `${bits.toFixed(3)} bits`, bits / ranking[0][1]));
  }

  selection() {
    const { app } = this;
    const { selected, targets, findings } = app.view;
    const { names, states, arcs, editable } = app.graph;
    this.parentSearch.hidden = !(selected && editable);
    refill(this.reason, make("p", { className: "rq-faint" }, selected?.about ?? "Click a node's name, or find it above."));
    if (!selected) return refill(this.about), refill(this.links);
    const { node, description } = selected;
    const seen = findings.find(([each]) => each === node);
    const options = states[node].length ? [...states[node].entries()] : [[null, "observed"]];
    refill(
      this.about,
      make(
        "div",
        { className: "rq-title" },
        make("b", {}, names[node]),
        button("Query", () => app.send("query", node), { ariaPressed: targets.includes(node) }),
        ...(editable ? [button("Remove", () => app.send("remove_node", node))] : []),
      ),
      ...(description ? [make("p", {}, description)] : []),
      make(
        "div",
        { className: "rq-row" },
        "Observe",
        ...options.map(([state, text]) =>
          button(text, () => app.toggle(node, state), { ariaPressed: seen?.[1] === state, ariaLabel: `Observe ${text}` }),
        ),
      ),
    );
    const cut = (parent) => button("\u00d7", () => app.send("remove_arc", parent, node), { ariaLabel: `Remove the arc from ${names[parent]}` });
    const chip = (...parts) => make("span", { className: "rq-chip" }, ...parts);
    const parents = arcs.filter((arc) => arc[1] === node).map(([it]) => chip(this.link(it), ...(editable ? [cut(it)] : [])));
    const children = arcs.filter((arc) => arc[0] === node).map(([, it]) => chip(this.link(it)));
    const rows = [["Children", children], ["Parents", parents]].filter(([, chips]) => chips.length);
    refill(this.links, ...rows.map(([title, chips]) => make("div", { className: "rq-row" }, title, ...chips)));
  }
}
