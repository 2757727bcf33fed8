// The graph: a card of bars for each node, with zoom, pan and the keyboard.
// The sizes are those of drawing/cards.py.

const [HEAD, LINE, PADDING] = [18, 14, 5];
const [SMALLEST_SCALE, LARGEST_SCALE, LARGEST_FIT] = [0.02, 4, 1.4];
// A graph that would fit only below this scale starts at the readable one, around one node.
const [SMALLEST_FIT, READABLE] = [0.3, 1];
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

class GraphPane {
  constructor(app) {
    this.app = app;
    this.layer = shape("g");
    const ariaLabel = "Graph. Arrows move, digits observe a state, 0 releases it, Q queries.";
    this.svg = shape("svg", {}, this.layer);
    this.element = make("div", { className: "rq-graph", tabIndex: 0, role: "application", ariaLabel }, this.svg);
    this.camera = null;
    new ResizeObserver(() => this.camera || this.start()).observe(this.element);
    this.element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.element.onpointerdown = (event) => this.drag(event);
    this.element.onkeydown = (event) => this.key(event) && event.preventDefault();
  }

  draw() {
    const { boxes, arcs, headings, names } = this.app.graph;
    this.arcs = arcs.map(([, , path, head]) =>
      shape("g", { class: "rq-arc" }, shape("path", { d: path }), shape("path", { d: head })),
    );
    this.cards = boxes.map(([x, y, width, height], node) =>
      shape(
        "g",
        { "data-node": node, transform: `translate(${x} ${y})` },
        shape("rect", { class: "rq-sheet", width, height }),
        shape("rect", { class: "rq-head", width, height: HEAD }),
        shape("text", { class: "rq-name", x: PADDING, y: HEAD / 2 }, headings[node]),
        shape("g"),
        shape("rect", { class: "rq-frame", width, height }),
        shape("circle", { class: "rq-top", cx: width - 14, r: 4.5 }),
        shape("circle", { class: "rq-bottom", cx: width - 14, cy: height, r: 4.5 }),
        shape("title", {}, names[node]),
      ),
    );
    this.drawn = [];
    this.layer.replaceChildren(...this.arcs, ...this.cards);
    this.svg.classList.toggle("rq-crowded", arcs.length > 300);
    if (this.camera?.isFitted) this.fit();
  }

  update(showsBall) {
    const { cards, targets, findings, ignored, ball, selected } = this.app.view;
    const marks = showsBall && ball ? ball : { top: [], bottom: [] };
    const sets = Object.entries({
      "rq-queried": targets,
      "rq-observed": findings.map(([node]) => node),
      "rq-ignored": ignored,
      "rq-selected": [selected?.node],
      "rq-has-top": marks.top,
      "rq-has-bottom": marks.bottom,
      "rq-here": [marks.here],
    }).map(([name, nodes]) => [name, new Set(nodes)]);
    cards.forEach((card, node) => {
      const classes = sets.filter(([, nodes]) => nodes.has(node)).map(([name]) => name);
      this.cards[node].setAttribute("class", ["rq-card", ...classes].join(" "));
      const key = JSON.stringify(card);
      if (this.drawn[node] !== key) this.cards[node].children[3].replaceChildren(...this.bars(node, card));
      this.drawn[node] = key;
    });
    this.app.graph.arcs.forEach(([tail, head], at) =>
      this.arcs[at].classList.toggle("rq-near", [tail, head].includes(selected?.node)),
    );
  }

  bars(node, [bars, note]) {
    const [, , width, height] = this.app.graph.boxes[node];
    const rows = bars.map(([state, label, low, high, prior, figure], at) => {
      const bar = (name, share) => shape("rect", { class: name, x: 2, y: 1, width: (width - 4) * share, height: LINE - 2 });
      return shape(
        "g",
        { class: "rq-state", "data-state": state, transform: `translate(0 ${HEAD + 2 + at * LINE})` },
        bar("rq-track", 1),
        ...(high > low ? [bar("rq-range", high)] : []),
        ...(low ? [bar("rq-bar", low)] : []),
        ...(prior > 0.01 ? [bar("rq-prior", prior)] : []),
        shape("text", { x: PADDING, y: LINE / 2 }, label),
        shape("text", { x: width - PADDING, y: LINE / 2, "text-anchor": "end" }, figure),
      );
    });
    const hasRoom = height > HEAD + LINE * (bars.length + 1);
    const line = shape("text", { class: "rq-note", x: PADDING, y: height - 2 - LINE / 2 }, note);
    return note && hasRoom ? [...rows, line] : rows;
  }

  move(x, y, scale, isFitted = false) {
    this.camera = { x, y, scale, isFitted };
    this.layer.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  start() {
    if (!this.element.clientWidth) return;
    this.fit();
    const { targets, findings } = this.app.view;
    if (this.camera.scale < SMALLEST_FIT) this.reveal(targets[0] ?? findings[0]?.[0] ?? 0);
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const end = (at) => this.app.graph.boxes.reduce((most, box) => Math.max(most, box[at] + box[at + 2]), 1);
    const scale = Math.min(LARGEST_FIT, (width - 20) / end(0), (height - 20) / end(1));
    this.move((width - scale * end(0)) / 2, (height - scale * end(1)) / 2, scale, true);
  }

  zoom(factor, atX = this.element.clientWidth / 2, atY = this.element.clientHeight / 2) {
    const { x, y, scale } = this.camera;
    const ratio = Math.min(LARGEST_SCALE, Math.max(SMALLEST_SCALE, scale * factor)) / scale;
    this.move(atX + (x - atX) * ratio, atY + (y - atY) * ratio, scale * ratio);
  }

  // Brings a node into view, unless it can be read where it is.
  reveal(node) {
    const { clientWidth, clientHeight } = this.element;
    const [left, top, width, height] = this.app.graph.boxes[node];
    const { x, y, scale } = this.camera;
    const isAcross = x + left * scale >= 0 && x + (left + width) * scale <= clientWidth;
    const isDown = y + top * scale >= 0 && y + (top + height) * scale <= clientHeight;
    if (isAcross && isDown && scale >= SMALLEST_FIT) return;
    const to = scale < SMALLEST_FIT ? READABLE : scale;
    this.move(clientWidth / 2 - (left + width / 2) * to, clientHeight / 2 - (top + height / 2) * to, to);
  }

  // Until the graph has been clicked, the wheel scrolls the notebook.
  wheel(event) {
    if (!event.ctrlKey && !this.element.matches(":focus")) return;
    event.preventDefault();
    const { left, top } = this.element.getBoundingClientRect();
    this.zoom(Math.exp(-event.deltaY / 400), event.clientX - left, event.clientY - top);
  }

  drag(down) {
    if (down.button) return;
    const { x, y, scale } = this.camera;
    let hasMoved = false;
    this.element.setPointerCapture(down.pointerId);
    this.element.onpointermove = ({ clientX, clientY }) => {
      hasMoved ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) > 4;
      if (hasMoved) this.move(x + clientX - down.clientX, y + clientY - down.clientY, scale);
    };
    const { target, shiftKey } = down;
    const [node, state] = ["node", "state"].map((name) => target.closest(`[data-${name}]`)?.dataset[name]);
    this.element.onpointerup = this.element.onpointercancel = ({ type }) => {
      this.element.onpointermove = this.element.onpointerup = null;
      if (hasMoved || type !== "pointerup" || node === undefined) return;
      if (shiftKey) this.app.send("query", Number(node));
      else if (state === undefined) this.app.select(Number(node));
      else this.app.toggle(Number(node), Number(state));
    };
  }

  // Returns whether the key meant anything.
  key({ key, ctrlKey, metaKey, altKey }) {
    const { app } = this;
    const node = app.selected;
    if (ctrlKey || metaKey || altKey) return false;
    if (key in DIRECTIONS && app.graph.boxes.length) app.select(this.neighbour(node, ...DIRECTIONS[key]));
    else if (key === "+" || key === "=") this.zoom(1.3);
    else if (key === "-") this.zoom(1 / 1.3);
    else if (key.toLowerCase() === "f") this.fit();
    else if (node === undefined) return false;
    else if (key.toLowerCase() === "q") app.send("query", node);
    else if (key === "0") app.send("release", node);
    else if (/^[1-9]$/.test(key) && key <= app.graph.states[node].length) app.toggle(node, key - 1);
    else return false;
    return true;
  }

  neighbour(node, across, down) {
    if (node === undefined) return 0;
    const middles = this.app.graph.boxes.map(([x, y, width, height]) => [x + width / 2, y + height / 2]);
    const distances = middles.map(([x, y]) => {
      const [dx, dy] = [x - middles[node][0], y - middles[node][1]];
      const ahead = dx * across + dy * down;
      return ahead > LINE ? ahead + 2 * Math.abs(dx * down + dy * across) : Infinity;
    });
    return distances.reduce((best, each, at) => (each < distances[best] ? at : best), node);
  }
}
