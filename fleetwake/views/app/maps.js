// The app's two maps and their legend. They show the part of a view that maps.py makes.

class AppMaps {
  // `elements` hold the two maps, and `legend` their legend. `onClick` gets the side, and the `area` and `dot` there.
  constructor(elements, legend, geometry, onClick) {
    this.legend = legend;
    this.maps = [...elements].map((element, side) => new SeaMap(element, geometry, { onClick: (hit) => onClick(side, hit) }));
    SeaMap.link(this.maps);
  }

  show(view) {
    const [palette, { geometry }] = [view.legend.map(([colour]) => colour), this.maps[0]];
    view.maps.forEach((own, side) => {
      const [shades, days] = [unpacked(own.shades, Uint8Array), unpacked(own.days, Float32Array)];
      this.maps[side].draw({
        fill: (area) => view.density.colours[shades[area]],
        note: (area) => daysText(days[area]),
        closed: own.outline,
        dots: unpackedPoints(own.dots, geometry.extent),
        colours: unpacked(own.colours, Uint8Array),
        palette,
        marked: own.marked,
      });
    });
    drawLegend(this.legend, { dots: view.legend, ports: geometry.ports.length, closed: "Closed now, to some or all", scale: view.density });
  }

  // Each of these is as SeaMap's, for both maps. A polygon may be drawn on either.
  drawPolygon(done, cancelled) {
    const ending = (then) => (polygon) => {
      for (const map of this.maps) map.stopDrawing();
      then?.(polygon);
    };
    for (const map of this.maps) map.drawPolygon(ending(done), ending(cancelled));
  }

  cancelDrawing() {
    for (const map of this.maps) map.cancelDrawing();
  }

  setOutlines(shapes) {
    for (const map of this.maps) map.setOutlines(shapes);
  }

  setGeometry(geometry) {
    for (const map of this.maps) map.setGeometry(geometry);
  }

  remove() {
    for (const map of this.maps) map.remove();
  }
}
