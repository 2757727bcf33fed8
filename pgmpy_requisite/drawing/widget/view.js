// The widget of rq.explore. Python works everything out: this sends actions and draws what comes.

const HINTS = {
  explorer: "Click a state to observe it, and a name to see its table. Shift-click a node to keep its answer in view.",
  editor: "Double-click to add a node or to edit one. Drag a node to move it, or onto another for an arc. Click its name for its table.",
  table: "Type probabilities or percentages, or paste a block from a spreadsheet. One cell that you leave empty gets the rest.",
  noisy_max: "A row is for one cause alone, and the leak for none of them. The strongest effect wins.",
  ranked: "For states that are in order, as from low to high. The table follows once no weight is blank, nor the variance.",
  formula: "A Python expression of the parents. States go in quotes, and names with spaces in `backticks`.",
};
const SILENCES = {
  gone: "The kernel has gone, so this widget takes no more edits. Run its cell again.",
  silent: "The kernel is not answering, so this widget takes no edits. If it is not just busy, run the cell again.",
};
// What can be done, with the mouse and with the keys on the graph. From "Add a node" on, only in a draft.
const HELP = [
  ["Select a node, open its table", "Click its name", "Arrows, Enter"],
  ["Observe a state, release it", "Click its bar", "1 to 9, 0"],
  ["Keep a node's answer in view", "Shift-click it", "Q"],
  ["Pan, zoom, fit", "Drag the background; the wheel", "+, \u2212, F"],
  ["Add a node", "Double-click the background", "N"],
  ["Rename it, edit its states", "Double-click its name or a state", "R, S"],
  ["Add an arc", "Drag the parent onto the child", "A, arrows, Enter"],
  ["Move a node", "Drag it", "Shift and arrows"],
  ["Remove a node or an arc", "Click it, then Remove or \u00d7", "Delete"],
  ["Undo, redo, save", "The buttons", "Ctrl-Z, Ctrl-Y, Ctrl-S"],
];
const CHANGES = ["change:_graph", "change:_view"];
const TEXT_BOXES = "textarea, input[type=text]";
const BEFORE_A_PICTURE = 400; // ms of rest
// Those in the page, of which some may show the same draft. Each widget runs its own copy of this script.
const EDITORS = (globalThis.requisiteEditors ??= new Set());

class App {
  constructor(model) {
    Object.assign(this, { model, graph: model.get("_graph"), view: model.get("_view") });
    this.isEditable = Boolean(this.graph.texts);
    this.link = new KernelLink(model, (state) => this.reach(state), () => this.graph);
    this.pane = new (this.isEditable ? EditorPane : WidgetPane)(this);
    this.side = new SidePanel(this);
    this.sheet = new NodeSheet(this);
    this.status = make("div", { className: "rq-status", role: "status" });
    this.silence = make("div", { className: "rq-silence rq-error", role: "alert", hidden: true });
    const body = make("div", { className: "rq-body" }, this.pane.element, this.side.element);
    this.parts = [this.toolbar(), body, this.sheet.element];
    const style = make("style", {}, `.${this.graph.picture} { display: none; }`);
    this.element = make("div", { className: "rq-view rq-explorer tex2jax_ignore mathjax_ignore" }, style, this.silence, ...this.parts, this.status);
    this.element.dataset.lmSuppressShortcuts = true; // JupyterLab would take the keys for its own
    // Notebook 7 does not wait for a key to bubble, and asks only the element that has the focus.
    this.element.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = true));
    this.element.onkeydown = (event) => this.key(event);
    for (const type of ["pointermove", "focusin"]) this.element.addEventListener(type, () => this.link.ping());
    this.element.addEventListener("focusout", () => this.begun && setTimeout(() => this.lock()));
  }

  get isCramped() {
    return !this.sheet.element.hidden;
  }

  toolbar() {
    const find = (node) => (this.select(node, true), this.pane.element.focus({ preventScroll: true }));
    const cells = (tag, texts) => make("tr", {}, ...texts.map((text) => make(tag, {}, text)));
    const lines = HELP.slice(0, this.isEditable ? undefined : 4).map((texts) => cells("td", texts));
    const table = make("table", { className: "rq-help", hidden: true }, cells("th", ["To", "Mouse", "Keys, on the graph"]), ...lines);
    const help = button("?", () => (table.hidden = !table.hidden), { ariaLabel: "Help", onblur: () => (table.hidden = true) });
    this.clear = button("Clear findings", () => this.send("clear"));
    const controls = [searchBox("Find a node", () => this.graph.names, find), ...this.pane.controls(), this.clear];
    if (this.isEditable) {
      this.steps = ["Undo", "Redo"].map((name) => button(name, () => this.send(name.toLowerCase())));
      const tidy = button("Tidy", () => this.send("tidy").then(() => this.pane.fit()), { title: "Lay the graph out anew" });
      controls.push(button("Add node", () => this.pane.addNode()), tidy, ...this.steps);
      this.saver = new Saver(this);
    }
    return make("div", { className: "rq-row rq-toolbar" }, ...controls, help, table, this.saver?.element ?? "");
  }

  key(event) {
    const key = (event.ctrlKey || event.metaKey) && this.isEditable ? event.key.toLowerCase() : "";
    // In a box with new text, undo is the box's own. A table's cell has none once its row is sent.
    const isTyping = event.target.matches(TEXT_BOXES) && !this.sheet.table.isAtRest(event.target);
    const step = !isTyping && { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key];
    if (step) this.send(step);
    else if (key === "s") this.take(event.target), this.saver.save();
    if (step || key === "s") event.preventDefault();
    event.stopPropagation();
  }

  // What is being typed is sent when its box is left.
  take(box) {
    this.pane.element.focus({ preventScroll: true });
    box.focus({ preventScroll: true });
  }

  send(action, ...values) {
    return this.link.send(action, values);
  }

  select(node, onlyMarks = false) {
    this.selected = node;
    this.selecting = this.send("select", node ?? null);
    const { selecting } = this;
    selecting.then(() => {
      if (selecting === this.selecting) this.selecting = null;
      if (!onlyMarks) this.sheet.open();
    });
    this.mark();
    if (node !== undefined) this.pane.reveal(node);
  }

  linkTo(node) {
    return button(this.graph.names[node], () => this.select(node), { className: "rq-link" });
  }

  release(node) {
    this.send("release", node);
  }

  toggle(node, state) {
    const isSo = this.view.findings.some(([each, its]) => each === node && its === state);
    if (isSo) this.release(node);
    else this.send("observe", node, state);
  }

  reach(state) {
    if (state === (this.state ?? "there")) return;
    this.state = state;
    this.silence.textContent = SILENCES[state] ?? "";
    this.silence.hidden = state === "there";
    // A lock would send half a number to a kernel that is only busy, so what has been begun may be finished.
    const box = this.element.querySelector(`:is(${TEXT_BOXES}):focus`);
    this.begun = state === "silent" ? (box?.closest("tr, .rq-form") ?? box) : null;
    this.lock();
    if (state === "there" && document.activeElement === document.body) this.focused?.focus({ preventScroll: true });
  }

  lock() {
    if (this.begun?.matches(":focus-within")) return;
    this.begun = null;
    if (this.state !== "there") this.focused = this.element.querySelector(":focus") ?? this.focused;
    for (const part of this.parts) part.inert = this.state !== "there";
  }

  mark() {
    this.pane.update({ "rq-ignored": this.view.ignored, ...this.side.marks() });
  }

  tell(words) {
    const { error, notice, saving, selected } = this.view;
    const fault = error || saving?.problem;
    const remark = words ?? [notice, selected && this.sheet.table.fault(selected)].filter(Boolean).join(" ");
    const mode = !this.isEditable ? "explorer" : this.isCramped ? this.sheet.kind.value : "editor";
    this.status.textContent = [fault, remark].filter(Boolean).join(" ") || HINTS[mode];
    this.status.className = `rq-status ${fault ? "rq-error" : remark ? "rq-notice" : "rq-faint"}`;
  }

  update() {
    const { graph, view } = this;
    if (!this.selecting || graph.number !== this.drawn?.number) this.selected = view.selected?.node;
    if (this.drawn !== graph) this.pane.draw();
    this.drawn = graph;
    this.mark();
    this.side.update();
    this.sheet.update();
    this.saver?.update();
    this.steps?.forEach((it, at) => (it.ariaDisabled = !view.steps[at]));
    this.clear.ariaDisabled = !view.findings.length;
    this.tell();
    this.element.dataset.view = view.number;
  }

  // The notebook's own picture is brought up to date once the clicks have paused, and so are other editors.
  answered() {
    // marimo sets one trait at a time, in any order, so a view waits for its own graph.
    const [graph, view] = ["_graph", "_view"].map((name) => this.model.get(name));
    if (view.graph !== graph.edition || view === this.view) return;
    Object.assign(this, { graph, view });
    this.update();
    this.link.hear(this.view.answers);
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.send("picture");
      for (const app of EDITORS) if (app !== this && this.isEditable) app.send("ping");
    }, BEFORE_A_PICTURE);
  }
}

// The mark that tells whether the work is in a file, and the button that puts it there.
class Saver {
  constructor(app) {
    this.app = app;
    this.mark = make("span", { className: "rq-mark", role: "status" });
    this.name = make("input", { type: "text", ariaLabel: "File name", value: "model.xmlbif", hidden: true });
    this.name.addEventListener("keydown", ({ key }) => (key === "Enter" ? this.save() : key === "Escape" && this.ask(false)));
    this.button = button("Save", () => this.save());
    this.element = make("div", { className: "rq-row rq-saver" }, this.mark, this.name, this.button);
  }

  ask(isAsking) {
    [this.name.hidden, this.mark.hidden] = [!isAsking, isAsking];
    (isAsking ? this.name : this.app.pane.element).focus({ preventScroll: true });
    if (isAsking) this.name.setSelectionRange(0, this.name.value.lastIndexOf("."));
    this.update();
  }

  async save() {
    const { app, name } = this;
    const { file, problem } = app.view.saving;
    if (name.hidden && (!file || problem)) {
      if (file) name.value = file;
      return this.ask(true);
    }
    await app.send("save", name.hidden ? null : name.value);
    if (app.view.saving.isSaved && !name.hidden) this.ask(false);
  }

  update() {
    const { mark, file, isSaved, isWhole, problem } = this.app.view.saving;
    this.mark.textContent = mark;
    this.mark.title = `${mark}\n${file}`;
    this.mark.classList.toggle("rq-unsaved", !isWhole);
    this.button.hidden = isSaved && this.name.hidden;
    this.button.textContent = this.name.hidden && problem ? "Save as" : "Save";
  }
}

function render({ model, el }) {
  const app = new App(model);
  const answered = () => app.answered();
  el.append(app.element);
  app.update();
  app.link.ping();
  if (app.isEditable) EDITORS.add(app);
  for (const change of CHANGES) model.on(change, answered);
  return () => {
    for (const change of CHANGES) model.off(change, answered);
    clearTimeout(app.pause);
    EDITORS.delete(app);
    app.link.close();
  };
}

export default { render };
