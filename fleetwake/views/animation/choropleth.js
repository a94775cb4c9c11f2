// Shows the data of choropleth.py in the report.

function showChoropleth(root, data) {
  const [live, choice, element] = [".live", "select", ".sea-map"].map((part) => root.querySelector(part));
  element.style.setProperty("--shape", data.geometry.shape);
  live.hidden = false;
  root.classList.remove("failed");
  whenInView(element, () => {
    const map = new SeaMap(element, data.geometry, { inText: true });
    root.classList.toggle("failed", !map.map);
    if (!map.map) return choice?.remove();
    function show() {
      const layer = data.layers[choice?.selectedIndex ?? 0];
      const [shades, values] = [unpacked(layer.shades, Uint8Array), unpacked(layer.values, Float32Array)];
      const note = (area) => (Number.isNaN(values[area]) ? "" : `${amountText(values[area], true)} ${data.unit}`.trim());
      map.draw({ fill: (area) => data.scale.colours[shades[area]], note, closed: layer.closed });
      drawLegend(root.querySelector(".legend"), { scale: data.scale, ports: data.geometry.ports.length, closed: layer.closed && "Closed for some or all of the time" });
    }
    choice?.addEventListener("input", show);
    show();
  });
}
