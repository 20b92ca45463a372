// The browser's half of cards.py. Names come from users' files, so they are only ever set as text.
const SVG = "http://www.w3.org/2000/svg";
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function trace(heights) {
  const svg = document.createElementNS(SVG, "svg"), path = document.createElementNS(SVG, "path");
  svg.setAttribute("viewBox", `0 -4 ${Math.max(heights.length - 1, 1)} 108`);
  svg.setAttribute("preserveAspectRatio", "none");
  const step = (y, x) => (y < 0 ? "" : `${x && heights[x - 1] >= 0 ? "L" : "M"}${x} ${100 - y}`);
  path.setAttribute("d", heights.map(step).join(""));
  svg.append(path);
  return svg;
}

function render({ model, el }) {
  const grid = make("div", { className: "emgkit-cards" });
  el.append(make("div", { className: "emgkit-reason", textContent: model.get("heading") }), grid);
  function mark() {
    for (const card of grid.children) card.setAttribute("aria-pressed", card.value === model.get("value"));
  }
  function draw() {
    grid.replaceChildren(...model.get("cards").map(({ name, about, trace: heights }) => {
      const card = make("button", { className: "emgkit-card", title: name, value: name });
      card.append(make("b", { textContent: name }), trace(heights), make("small", { textContent: about }));
      card.onclick = () => { model.set("value", name); model.save_changes(); };
      return card;
    }));
    mark();
  }
  model.on("change:cards", draw);
  model.on("change:value", mark);
  draw();
  return () => { model.off("change:cards", draw); model.off("change:value", mark); };
}

export default { render };
