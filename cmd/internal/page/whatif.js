"use strict";
// Stops nodes on request, and shows the cascade. Names are only ever set as text.
(() => {
  const section = document.getElementById("what-if");
  const { gates, roots, passive, self, start, down, lying } = JSON.parse(document.getElementById("network").textContent);
  const all = (selector) => [...section.querySelectorAll(selector)];
  const nodesOf = (button) => button.dataset.nodes.split(" ").filter(Boolean).map(Number);
  const nodeButtons = [];
  for (const button of all("button.node")) nodeButtons[nodesOf(button)[0]] = button;
  const name = (v) => nodeButtons[v].firstChild.textContent;
  const everyone = [...roots.keys()];
  const allUp = document.getElementById("all-up");
  // Choices are buttons and not nodes, so that taking one back leaves the others whole.
  const choicesOf = (nodes) => new Set(nodes.map((v) => nodeButtons[v]));
  let chosen;

  // The twin of Network.Cascade. Each gate is [threshold, nodes, gates, size], after the gates that it lists.
  function cascade(running) {
    const alive = new Set(running);
    const waves = [];
    const had = new Map(); // the entries that each blocked node was left with
    for (;;) {
      const met = [];
      const holds = (g) => met[g] >= gates[g][0];
      for (const [, nodes, inner] of gates) met.push(nodes.filter((v) => alive.has(v)).length + inner.filter(holds).length);
      const wave = [...alive].filter((v) => !holds(roots[v]));
      if (wave.length === 0) return { waves, had, left: [...alive] };
      for (const v of wave) {
        alive.delete(v);
        had.set(v, met[roots[v]]);
      }
      waves.push(wave);
    }
  }

  // A watcher, or a node that is assumed to agree, keeps no network going.
  const networkRuns = (left) => left.some((v) => !passive.includes(v));
  const ownRuns = (left) => left.includes(self);

  // The nodes whose stop alone would end what runs.
  function hinges(left, runs) {
    const found = [];
    let suspects = left;
    while (suspects.length > 0) {
      const v = suspects[0];
      const rest = cascade(left.filter((u) => u !== v)).left;
      suspects = suspects.slice(1);
      // Nobody outside a quorum that goes on can be needed.
      if (runs(rest)) suspects = suspects.filter(Set.prototype.has, new Set(rest));
      else found.push(v);
    }
    return found;
  }

  const count = (n) => `${n} ${n === 1 ? "node" : "nodes"}`;
  function list(nodes) {
    const names = nodes.map(name).sort();
    return names.length > 7 ? `${names.slice(0, 6).join(", ")} and ${names.length - 6} more` : names.join(", ");
  }

  function margin(nodes, subject) {
    if (nodes.length === 0) return `No single further stop halts ${subject}.`;
    return `One more stop halts ${subject}: ${nodes.length > 1 ? "any of " : ""}${list(nodes)}.`;
  }

  // Maps each node that is out to the word for why. A later word replaces an earlier one.
  function failures() {
    const causes = { down: allUp?.checked ? [] : down, stopped: [...chosen].flatMap(nodesOf), lying };
    return new Map(Object.entries(causes).flatMap(([word, nodes]) => nodes.map((v) => [v, word])));
  }

  // Identities are used because names need not be unique. The quotes keep them text in a shell.
  function showCommand(stopped) {
    const ids = stopped.map((v) => nodeButtons[v].dataset.id).join(",");
    const line = document.getElementById("command");
    line.firstChild.textContent = ids && "To audit this state, run the command at the foot of the page with this as its only --down:";
    line.lastChild.textContent = ids && `--down '${ids.replaceAll("'", "'\\''")}'`;
  }

  // The fragment numbers the chosen buttons, so it means the same only in the same file.
  const toggles = all("button[aria-pressed]");
  function restore() {
    const saved = new URLSearchParams(location.hash.slice(1));
    chosen = choicesOf(start);
    if (saved.has("stop")) chosen = new Set(saved.get("stop").match(/\d+/g)?.map((i) => toggles[i]).filter(Boolean));
    if (allUp) allUp.checked = saved.has("up");
    show();
  }

  // Browsers limit how often the address may change, so a burst of choices changes it once.
  let saving = false;
  function save() {
    show();
    if (saving) return;
    saving = true;
    queueMicrotask(() => {
      const numbers = [...chosen].map((button) => toggles.indexOf(button));
      saving = false;
      history.replaceState(null, "", `#stop=${numbers.join(",")}${allUp?.checked ? "&up" : ""}`);
    });
  }

  function show() {
    const out = failures();
    const { waves, had, left } = cascade(everyone.filter((v) => !out.has(v)));
    const step = new Map(waves.flatMap((wave, i) => wave.map((v) => [v, i + 1])));
    const why = (v) => `needs ${gates[roots[v]][0]} of ${gates[roots[v]][3]} entries and has ${had.get(v)}`;
    nodeButtons.forEach((button, v) => {
      button.dataset.state = out.get(v) ?? (step.has(v) ? "blocked" : "");
      button.lastChild.textContent = out.get(v) ?? (step.has(v) ? `blocked ${step.get(v)}` : "");
      button.title = step.has(v) ? `${name(v)} ${why(v)}` : "";
    });
    for (const button of toggles) button.setAttribute("aria-pressed", chosen.has(button));
    showCommand(everyone.filter((v) => out.get(v) === "stopped"));

    const halted = !networkRuns(left);
    const ownOut = self !== null && !ownRuns(left);
    const last = halted ? [] : hinges(left, networkRuns);
    const ownLast = ownRuns(left) ? hinges(left, ownRuns).filter((v) => v !== self) : [];
    let verdict = halted ? "No quorum is left, so the network halts." : `${left.length} of ${count(roots.length)} can go on.`;
    if (self !== null) verdict += ownOut ? " Your node cannot reach consensus." : " Your node can reach consensus.";

    const lines = [];
    if (!halted) lines.push(margin(last, "the network"));
    if (ownRuns(left)) lines.push(margin(ownLast, "your node"));
    if (step.has(self)) lines.push(`Your node ${why(self)}.`);
    if (self === -1) lines.push("Your node is in no quorum even with every node up.");
    for (const [word, title] of [["down", "Reported down"], ["lying", "Taken to lie, and so to give no help"], ["stopped", "Stopped"]]) {
      const nodes = everyone.filter((v) => out.get(v) === word);
      if (nodes.length > 0) lines.push(`${title}: ${list(nodes)}.`);
    }
    if (out.size === 0) lines.push("Nothing is stopped.");
    waves.slice(0, 3).forEach((wave, i) => {
      const example = wave.length > 1 ? `Of these, ${name(wave[0])}` : "It";
      lines.push(`Step ${i + 1} blocks ${count(wave.length)}: ${list(wave)}. ${example} ${why(wave[0])}.`);
    });
    if (waves.length > 3) lines.push(`Later steps block ${count(waves.slice(3).flat().length)}.`);

    const panel = document.getElementById("outcome");
    const uneasy = waves.length + last.length + ownLast.length > 0;
    panel.className = "card " + (halted || ownOut ? "fail" : uneasy ? "warning" : "note");
    panel.querySelector("b").textContent = verdict;
    panel.querySelector("ul").replaceChildren(...lines.map((line) => Object.assign(document.createElement("li"), { textContent: line })));
  }

  for (const button of all("button")) {
    button.disabled = false;
    button.addEventListener("click", () => {
      if (!button.hasAttribute("aria-pressed")) chosen = choicesOf(nodesOf(button));
      else if (!chosen.delete(button)) chosen.add(button);
      // The halt is one of the network as it is now.
      if (button.id === "halt" && allUp) allUp.checked = false;
      save();
    });
  }
  allUp?.addEventListener("change", save);
  addEventListener("hashchange", restore);
  for (const part of all("[hidden]")) part.hidden = false;
  restore();
})();
