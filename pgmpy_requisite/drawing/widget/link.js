// The way to the kernel, which answers each message. It knows when that has stopped.

const [PATIENCE, BETWEEN_PINGS] = [3000, 2000]; // ms

class KernelLink {
  // `report` is told "there", "silent" or "gone". `drawn` gives the graph that the user sees.
  constructor(model, report, drawn) {
    Object.assign(this, { model, report, drawn, waiting: new Map(), heard: 0, latest: null, isGone: false });
    model.on("msg:custom", ({ answers }) => this.hear(answers));
    model.on("comm:close", () => this.lose());
    // Jupyter's hosts tell of a restart in one of these ways. In others, the silence does.
    model.on("comm_live_update", () => this.send("ping"));
    this.watch = (_, status) => ["restarting", "autorestarting", "terminating", "dead"].includes(status) && this.lose();
    this.kernel = model.widget_manager?.kernel;
    this.kernel?.statusChanged?.connect(this.watch);
    this.kernel?.disposed?.connect(() => this.lose());
  }

  close() {
    this.kernel?.statusChanged?.disconnect(this.watch);
    clearTimeout(this.timer);
    this.report = () => {};
  }

  lose() {
    this.isGone = true;
    this.report("gone");
  }

  hear(id) {
    clearTimeout(this.timer);
    [this.timer, this.heard] = [null, Date.now()];
    this.waiting.get(id)?.();
    this.waiting.delete(id);
    if (!this.isGone) this.report("there");
    if (this.waiting.has(this.lastId)) this.wait();
  }

  wait() {
    this.timer ??= setTimeout(() => {
      this.timer = null; // so that a ping can follow a message that was lost
      if (!this.isGone) this.report("silent");
    }, PATIENCE);
  }

  // Resolves once the answer is drawn. The edits of one gesture are undone together.
  send(action, values = [], gesture = null) {
    if (this.isGone) return new Promise(() => {});
    const id = (this.lastId = Math.random());
    const answer = new Promise((resolve) => this.waiting.set(id, resolve));
    this.wait();
    try {
      this.model.send({ action, arguments: values, graph: this.drawn().number, id, gesture });
    } catch {
      this.lose();
    }
    return answer;
  }

  // For a slider: of what comes while an answer is awaited, only the last is sent.
  async sendLatest(...message) {
    const isBusy = this.latest !== null;
    this.latest = message;
    if (isBusy) return;
    for (let sent = null; sent !== this.latest; ) await this.send(...(sent = this.latest));
    this.latest = null;
  }

  ping() {
    if (!this.timer && Date.now() - this.heard > BETWEEN_PINGS) this.send("ping");
  }
}
