// The legend beneath one or two maps.

// `dots` has a [colour, label] for each kind of dot, as has `lines`, and `closed` says what hatching means.
// `scale` has a `title`, its `colours` from low to high, and `ticks` at even steps.
function drawLegend(element, { dots = [], lines = [], ports, closed, scale }) {
  function entry(kind, label, colour = "") {
    const [item, sign] = [textElement("span", "", label), textElement("i", kind)];
    sign.style.color = colour;
    item.prepend(sign);
    return item;
  }
  const entries = dots.map(([colour, label]) => entry("dot", label, colour));
  entries.push(...lines.map(([colour, label, style = ""]) => entry(`line ${style}`, label, colour)));
  if (ports) entries.push(entry("port", "Port"));
  if (closed) entries.push(entry("hatched", closed));
  if (scale) {
    const [item, bar] = [textElement("span", "colour-scale", scale.title), textElement("span", "")];
    bar.style.backgroundImage = `linear-gradient(to right, ${scale.colours})`;
    bar.style.setProperty("--ticks", scale.ticks.length);
    bar.append(...scale.ticks.map((tick) => textElement("span", "", tick)));
    item.append(bar);
    entries.unshift(item);
  }
  element.classList.add("map-legend");
  element.replaceChildren(...entries);
}
