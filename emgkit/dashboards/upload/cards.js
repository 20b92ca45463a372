// The browser's half of cards.py. Names come from users' files, so they are only ever set as text.
const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const FULL_HEIGHT = 100; // a trace's heights run from 0 to this, and are negative in a gap
const MARGIN = 4; // above and below, so that the line is not cut at its extremes

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// The commands of an SVG path: M moves to the start of each stretch between gaps, and L draws a line.
function pathCommands(heights) {
  let commands = "";
  let afterGap = true;
  for (const [x, height] of heights.entries()) {
    const inGap = height < 0;
    if (!inGap) commands += `${afterGap ? "M" : "L"}${x} ${FULL_HEIGHT - height}`;
    afterGap = inGap;
  }
  return commands;
}

function traceElement(heights) {
  const path = document.createElementNS(SVG_NAMESPACE, "path");
  path.setAttribute("d", pathCommands(heights));

  const width = Math.max(heights.length - 1, 1);
  const svg = document.createElementNS(SVG_NAMESPACE, "svg");
  svg.setAttribute("viewBox", `0 ${-MARGIN} ${width} ${FULL_HEIGHT + 2 * MARGIN}`);
  svg.setAttribute("preserveAspectRatio", "none");
  svg.append(path);
  return svg;
}

function cardElement(model, { name, about, trace }) {
  const card = element("button", { className: "emgkit-card", title: name, value: name });
  card.append(element("b", { textContent: name }), traceElement(trace), element("small", { textContent: about }));
  card.onclick = () => {
    model.set("value", name);
    model.save_changes();
  };
  return card;
}

function render({ model, el }) {
  const heading = element("div", { className: "emgkit-reason", textContent: model.get("heading") });
  const grid = element("div", { className: "emgkit-cards" });
  el.append(heading, grid);

  function markChosen() {
    for (const card of grid.children) card.setAttribute("aria-pressed", card.value === model.get("value"));
  }

  function draw() {
    const cards = model.get("cards").map((card) => cardElement(model, card));
    grid.replaceChildren(...cards);
    markChosen();
  }

  model.on("change:cards", draw);
  model.on("change:value", markChosen);
  draw();
  return () => {
    model.off("change:cards", draw);
    model.off("change:value", markChosen);
  };
}

export default { render };
