"use strict";
// Stops nodes on request, and shows the cascade. Names are only ever set as text.
(() => {
  const section = document.getElementById("what-if");
  const { gates, roots, assumed, self, start } = JSON.parse(document.getElementById("network").textContent);
  const all = (selector) => [...section.querySelectorAll(selector)];
  const nodesOf = (button) => button.dataset.nodes.split(" ").filter(Boolean).map(Number);
  const nodeButtons = [];
  for (const button of all("button.node")) nodeButtons[nodesOf(button)[0]] = button;
  const name = (v) => nodeButtons[v].firstChild.textContent;
  let stopped = new Set(start);

  // The twin of Network.Cascade. Each gate is [threshold, nodes, gates], after the gates that it lists.
  function cascade() {
    const alive = roots.map((_, v) => !stopped.has(v));
    const waves = [];
    for (;;) {
      const holds = [];
      for (const [threshold, nodes, inner] of gates) {
        holds.push(nodes.filter((v) => alive[v]).length + inner.filter((g) => holds[g]).length >= threshold);
      }
      const wave = [...roots.keys()].filter((v) => alive[v] && !holds[roots[v]]);
      if (wave.length === 0) return { waves, left: [...roots.keys()].filter((v) => alive[v]) };
      for (const v of wave) alive[v] = false;
      waves.push(wave);
    }
  }

  const count = (n) => `${n} ${n === 1 ? "node" : "nodes"}`;
  function list(nodes) {
    const names = nodes.map(name).sort();
    return names.length > 7 ? `${names.slice(0, 6).join(", ")} and ${names.length - 6} more` : names.join(", ");
  }

  function show() {
    const { waves, left } = cascade();
    const step = new Map(waves.flatMap((wave, i) => wave.map((v) => [v, i + 1])));
    nodeButtons.forEach((button, v) => {
      button.dataset.step = stopped.has(v) ? 0 : step.get(v) ?? "";
      button.lastChild.textContent = stopped.has(v) ? "stopped" : step.has(v) ? `blocked ${step.get(v)}` : "";
    });
    for (const button of all("button[aria-pressed]")) {
      const nodes = nodesOf(button), n = nodes.filter((v) => stopped.has(v)).length;
      button.setAttribute("aria-pressed", n === 0 ? "false" : n === nodes.length ? "true" : "mixed");
    }
    const halted = left.every((v) => assumed.includes(v));
    const selfOut = self >= 0 && !left.includes(self);
    let verdict = halted ? "No quorum is left, so the network halts." : `${left.length} of ${count(roots.length)} can go on.`;
    if (self >= 0 && !halted) verdict += selfOut ? " Yours cannot." : " Yours is one of them.";
    const panel = document.getElementById("outcome");
    panel.className = "card " + (halted ? "fail" : selfOut || waves.length > 0 ? "warning" : "note");
    panel.querySelector("b").textContent = verdict;
    const lines = waves.slice(0, 4).map((wave, i) => `Step ${i + 1} blocks ${count(wave.length)}: ${list(wave)}.`);
    if (waves.length > 4) lines.push(`Later steps block ${count(waves.slice(4).flat().length)}.`);
    lines.unshift(stopped.size > 0 ? `Stopped: ${list([...stopped])}.` : "Nothing is stopped.");
    panel.querySelector("ul").replaceChildren(...lines.map((line) => Object.assign(document.createElement("li"), { textContent: line })));
  }

  for (const button of all("button")) {
    button.disabled = false;
    button.addEventListener("click", () => {
      const nodes = nodesOf(button);
      if (!button.hasAttribute("aria-pressed")) stopped = new Set(nodes);
      else if (nodes.every((v) => stopped.has(v))) nodes.forEach((v) => stopped.delete(v));
      else nodes.forEach((v) => stopped.add(v));
      show();
    });
  }
  for (const part of all("[hidden]")) part.hidden = false;
  show();
})();
