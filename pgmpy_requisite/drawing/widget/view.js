// The widget of rq.explore. Python works everything out: this sends actions and draws what comes.

const HINT = "Click a state to observe it. Drag to pan. Click the graph, and the wheel zooms.";

class App {
  constructor(model) {
    this.model = model;
    this.pane = new GraphPane(this);
    this.side = new SidePanel(this);
    this.status = make("div", { className: "rq-status", role: "status" });
    const body = make("div", { className: "rq-body" }, this.pane.element, this.side.element);
    this.element = make("div", { className: "rq-explorer tex2jax_ignore mathjax_ignore" }, this.toolbar(), body, this.status);
    this.element.dataset.lmSuppressShortcuts = true; // JupyterLab would take the keys for its own
    this.element.onkeydown = (event) => {
      const isUndo = event.key === "z" && (event.ctrlKey || event.metaKey) && !event.target.matches("input");
      if (isUndo && this.graph.editable) event.preventDefault(), this.send("undo");
      event.stopPropagation();
    };
  }

  get graph() {
    return this.model.get("_graph");
  }

  get view() {
    return this.model.get("_view");
  }

  toolbar() {
    const find = (node) => (this.select(node), this.pane.element.focus({ preventScroll: true }));
    const controls = [
      searchBox("Find a node", () => this.graph.names, find),
      button("\u2212", () => this.pane.zoom(1 / 1.3), { ariaLabel: "Zoom out" }),
      button("+", () => this.pane.zoom(1.3), { ariaLabel: "Zoom in" }),
      button("Fit", () => this.pane.fit()),
      button("Clear findings", () => this.send("clear")),
    ];
    if (this.graph.editable) controls.push(this.nodeForm(), button("Undo", () => this.send("undo")));
    return make("div", { className: "rq-toolbar" }, ...controls);
  }

  nodeForm() {
    const name = make("input", { type: "text", placeholder: "New node", ariaLabel: "New node" });
    const states = make("input", { type: "text", placeholder: "no, yes", ariaLabel: "Its states" });
    const add = () => {
      this.send("add_node", name.value, states.value);
      name.value = states.value = "";
      this.side.open(TABS.indexOf("Node"));
    };
    const onkeydown = ({ key, target }) => key === "Enter" && target.matches("input") && add();
    return make("div", { className: "rq-new", onkeydown }, name, states, button("Add", add));
  }

  send(action, ...values) {
    this.model.send({ action, arguments: values, graph: this.graph.number });
  }

  select(node) {
    this.selected = node;
    this.send("select", node);
    this.side.open(TABS.indexOf("Node"));
    this.pane.reveal(node);
  }

  toggle(node, state) {
    const isSo = this.view.findings.some(([each, its]) => each === node && its === state);
    if (isSo) this.send("release", node);
    else this.send("observe", node, state);
  }

  update() {
    const { error, notice, selected, number } = this.view;
    const isNewGraph = this.drawn !== this.graph.number;
    if (isNewGraph) this.pane.draw();
    [this.drawn, this.selected] = [this.graph.number, selected?.node];
    this.side.update();
    if (isNewGraph && selected && this.pane.camera) this.pane.reveal(selected.node);
    this.status.textContent = this.status.title = error || notice || HINT;
    this.status.className = `rq-status ${error ? "rq-error" : notice ? "rq-notice" : "rq-faint"}`;
    this.element.dataset.view = number;
  }
}

function render({ model, el }) {
  const app = new App(model);
  const update = () => app.update();
  el.append(app.element);
  update();
  model.on("change:_view", update);
  return () => model.off("change:_view", update);
}

export default { render };
