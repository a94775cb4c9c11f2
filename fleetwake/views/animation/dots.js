// The vessels and their trails, on a canvas above a SeaMap. They change many times a second, and as a layer of the
// library's each change would be cut into tiles and repaint the whole map.

class MapDots {
  constructor(seaMap) {
    Object.assign(this, { seaMap, canvas: textElement("canvas", "dots"), frame: {} });
    seaMap.map.getCanvas().after(this.canvas);
    seaMap.map.on("move", () => (this.hasMoved = true));
    seaMap.map.on("render", () => this.hasMoved && this.draw(this.frame));
  }

  // `dots` are points, or null where one is hidden, and `colours` their places in `palette`. `marked` is the number
  // of a dot to ring. Each of `trails` has `lines`, a `colour` and perhaps a `width`.
  draw(frame) {
    [this.frame, this.hasMoved] = [frame, false];
    const { dots = [], colours, palette = [], marked, trails = [] } = frame;
    const [{ clientWidth, clientHeight }, pixel] = [this.seaMap.element, this.seaMap.projector()];
    const [width, height] = [clientWidth, clientHeight].map((size) => Math.round(size * devicePixelRatio));
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height }).style.cssText = `width: ${clientWidth}px; height: ${clientHeight}px`;
    }
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, clientWidth, clientHeight);
    function circle(place, radius) {
      context.beginPath();
      context.arc(...pixel(place), radius, 0, 2 * Math.PI);
    }

    for (const { lines, colour, width: lineWidth = 1 } of trails) {
      Object.assign(context, { strokeStyle: colour, lineWidth, lineJoin: "round", globalAlpha: lineWidth > 1 ? 0.85 : 0.5 });
      context.beginPath();
      for (const line of lines) line.forEach((place, at) => (at ? context.lineTo(...pixel(place)) : context.moveTo(...pixel(place))));
      context.stroke();
    }
    context.globalAlpha = 1;
    const radius = Math.min(Math.max((0.14 * clientWidth) / Math.sqrt(dots.length + 400), 1.4), 4);
    dots.forEach((place, dot) => {
      if (!place) return;
      context.fillStyle = palette[colours?.[dot] ?? 0];
      circle(place, radius);
      context.fill();
    });
    for (const [strokeStyle, lineWidth] of dots[marked] ? [["#fff", 5], ["#000", 2.5]] : []) {
      Object.assign(context, { strokeStyle, lineWidth });
      circle(dots[marked], 8);
      context.stroke();
    }
  }
}
