// The controls of rq.explore. Python works everything out and escapes the HTML that it sends;
// names are put in here only as text.

const AT_THE_END = -1;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function render({ model, el }) {
  const nodes = model.get("_nodes");
  const byName = [...nodes.keys()].sort((a, b) =>
    nodes[a][0].localeCompare(nodes[b][0], undefined, { numeric: true }),
  );
  const choice = () => model.get("_choice");

  function choose(changes) {
    model.set("_choice", { ...choice(), step: AT_THE_END, ...changes });
    model.save_changes();
  }
  const without = (node) => ({
    targets: choice().targets.filter((each) => each !== node),
    findings: choice().findings.filter(([each]) => each !== node),
  });
  function query(node) {
    const rest = without(node);
    choose({ ...rest, targets: [...rest.targets, node] });
  }
  function observe(node) {
    const rest = without(node);
    choose({ ...rest, findings: [...rest.findings, [node, nodes[node][1].length ? 0 : null]] });
  }

  function adder(label, add) {
    const options = byName.map((node) => new Option(nodes[node][0], node));
    const list = make("select", { ariaLabel: label }, new Option("add...", ""), ...options);
    list.onchange = () => {
      const node = Number(list.value);
      list.value = "";
      add(node);
    };
    return list;
  }
  function chip(node, ...controls) {
    const [name] = nodes[node];
    const remove = make("button", { ariaLabel: `Remove ${name}` }, "\u00d7");
    remove.onclick = () => choose(without(node));
    return make("span", { className: "rq-chip" }, name, ...controls, remove);
  }
  function findingChip([node, state]) {
    const [name, states] = nodes[node];
    if (!states.length) return chip(node);
    const options = states.map((text, at) => new Option(text, at));
    const list = make("select", { ariaLabel: `State of ${name}` }, ...options);
    list.append(new Option("(any)", ""));
    list.value = state ?? "";
    list.onchange = () => {
      const picked = list.value === "" ? null : Number(list.value);
      choose({ findings: choice().findings.map((each) => (each[0] === node ? [node, picked] : each)) });
    };
    return chip(node, " = ", list);
  }

  const part = (name, properties = {}) => make("div", { className: `rq-${name}`, ...properties });
  const row = (title, ...rest) => make("div", { className: "rq-row" }, make("b", {}, title), ...rest);
  const [targets, findings, summary, picture, answers, narration] = [
    ...["chips", "chips", "summary", "picture", "answers", "narration"].map((name) => part(name)),
  ];
  const error = part("error", { role: "alert" });
  const slider = make("input", { type: "range", min: 0, ariaLabel: "Visit" });
  const place = make("span");
  // Drawing takes a moment, so while the slider is dragged only its latest place is asked for.
  let dragged;
  slider.oninput = () => {
    const step = Number(slider.value);
    clearTimeout(dragged);
    dragged = setTimeout(() => choose({ step: step > model.get("_view").visits ? AT_THE_END : step }), 60);
  };
  picture.onclick = (event) => {
    const shape = event.target.closest("[data-node]");
    if (!shape) return;
    const node = Number(shape.dataset.node);
    const isChosen = choice().targets.includes(node) || choice().findings.some(([n]) => n === node);
    if (isChosen) choose(without(node));
    else if (event.shiftKey || !choice().targets.length) query(node);
    else observe(node);
  };

  function showChoice() {
    targets.replaceChildren(...choice().targets.map((node) => chip(node)));
    findings.replaceChildren(...choice().findings.map(findingChip));
  }
  function showView() {
    const view = model.get("_view");
    const { step } = choice();
    summary.textContent = view.summary;
    error.textContent = view.error;
    narration.textContent = view.narration;
    picture.innerHTML = view.picture;
    answers.innerHTML = view.answers;
    slider.disabled = !view.visits;
    slider.max = view.visits + 1;
    if (!slider.matches(":active")) slider.value = step === AT_THE_END ? slider.max : step;
    place.textContent = step === AT_THE_END ? "result" : `visit ${step} of ${view.visits}`;
  }

  el.append(
    make(
      "div",
      { className: "rq-explorer tex2jax_ignore mathjax_ignore" },
      row("Query", adder("Add a queried node", query), targets),
      row("Observe", adder("Add an observed node", observe), findings),
      row("Ball", slider, place),
      narration,
      summary,
      error,
      make("div", { className: "rq-result" }, picture, answers),
      make("div", { className: "rq-hint" }, "Click a node to observe or release it. Shift-click to query it."),
    ),
  );
  model.on("change:_choice", showChoice);
  model.on("change:_view", showView);
  showChoice();
  showView();
}

export default { render };
