// Draws the geometry of a MapProjection on a canvas. Names are only ever drawn as text.

function unpacked(text) {
  return new Uint16Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

class SeaMap {
  constructor(canvas, geometry) {
    Object.assign(this, { canvas, geometry, land: new Path2D(geometry.land), context: canvas.getContext("2d") });
    this.areas = geometry.areas.map((outline) => new Path2D(outline));
    canvas.style.aspectRatio = `${geometry.width} / ${geometry.height}`;
    new ResizeObserver(() => this.frame && this.draw(this.frame)).observe(canvas);
  }

  // A frame has `fills` and `notes` by area, the `closed` areas, `dots` as x, y in tenths, their `colours` as
  // places in `palette`, and perhaps a `marked` dot, and a path of `trails` for each colour.
  draw(frame) {
    const { canvas, context, geometry } = this;
    this.frame = frame;
    if (!canvas.clientWidth) return;
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    if (canvas.width !== width) [canvas.width, canvas.height] = [width, Math.round((width * geometry.height) / geometry.width)];
    const pixel = geometry.width / canvas.clientWidth;
    context.setTransform(width / geometry.width, 0, 0, width / geometry.width, 0, 0);
    context.clearRect(0, 0, geometry.width, geometry.height);
    context.fillStyle = "#eef2f5";
    context.fillRect(0, 0, geometry.width, geometry.mapHeight);
    const thin = (this.areas.length < 40 ? 0.8 : 0.3) * pixel;
    this.areas.forEach((area, index) => this.paint(area, frame.fills[index] || "#f6f7f8", "#8a94a0", thin));
    for (const index of frame.closed) this.paint(this.areas[index], "#ffffff00", "#b34700", 2.2 * pixel);
    this.paint(this.land, "#cfcdc6", "#9a968c", 0.5 * pixel);
    frame.trails?.forEach((trail, colour) => this.paint(trail, "#ffffff00", frame.palette[colour] + "80", pixel));
    this.drawDots(frame, pixel);
    for (const [, x, y] of geometry.ports) {
      const square = new Path2D();
      square.rect(x - 3 * pixel, y - 3 * pixel, 6 * pixel, 6 * pixel);
      this.paint(square, "#ffffff", "#1d2733", 1.2 * pixel);
    }
    this.drawLabels(frame.notes, pixel);
    if (frame.marked >= 0) {
      const ring = new Path2D();
      ring.arc(frame.dots[2 * frame.marked] / 10, frame.dots[2 * frame.marked + 1] / 10, 8 * pixel, 0, 7);
      this.paint(ring, "#ffffff00", "#ffffff", 5 * pixel);
      this.paint(ring, "#ffffff00", "#000000", 2.5 * pixel);
    }
  }

  paint(path, fill, stroke, lineWidth) {
    Object.assign(this.context, { fillStyle: fill, strokeStyle: stroke, lineWidth, lineJoin: "round" });
    this.context.fill(path, "evenodd");
    this.context.stroke(path);
  }

  drawDots({ dots, colours, palette }, pixel) {
    const count = dots.length / 2;
    const radius = Math.min(Math.max((0.14 * this.geometry.width) / Math.sqrt(count + 400), 1.3 * pixel), 6);
    for (let dot = 0; dot < count; dot++) {
      this.context.fillStyle = palette[colours ? colours[dot] : 0];
      this.context.beginPath();
      this.context.arc(dots[2 * dot] / 10, dots[2 * dot + 1] / 10, radius, 0, 7);
      this.context.fill();
    }
  }

  // Each name with its note, left out where it would cover another.
  drawLabels(notes, pixel) {
    const { context, geometry } = this;
    const size = Math.min(Math.max(this.canvas.clientWidth / 48, 10.5), 15) * pixel;
    Object.assign(context, { font: `${size}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
    const taken = [];
    geometry.labels.forEach(([index, x, middle, [west, , east, south]]) => {
      const name = geometry.names[index].length > 34 ? geometry.names[index].slice(0, 33) + "…" : geometry.names[index];
      const lines = middle > geometry.mapHeight && geometry.mapHeight ? [`${name}: ${notes[index]}`] : [name, notes[index]];
      const width = Math.max(...lines.map((line) => context.measureText(line).width)) + size / 2;
      const height = (lines.length * 1.15 + 0.2) * size;
      const y = east - west < width && middle < geometry.mapHeight ? south + 0.6 * height : middle; // beneath a small area
      const left = Math.min(Math.max(x - width / 2, 0), geometry.width - width);
      const covers = (top) => taken.some(([l, t, w, h]) => left < l + w && l < left + width && top < t + h && t < top + height);
      const top = [0.5, 0.9, 0.1, 1.3, -0.3].map((share) => y - share * height).find((each) => !covers(each));
      if (top === undefined) return;
      taken.push([left, top, width, height]);
      context.fillStyle = "#ffffffcc";
      context.fillRect(left, top, width, height);
      context.fillStyle = "#1d2733";
      lines.forEach((line, row) => context.fillText(line, left + width / 2, top + (row * 1.15 + 0.72) * size));
    });
  }

  pointer(event) {
    const scale = this.geometry.width / this.canvas.clientWidth;
    return [event.offsetX * scale, event.offsetY * scale, scale];
  }

  // Each of these gives -1 where there is none.
  areaAt(event) {
    const scale = this.canvas.width / this.canvas.clientWidth;
    return this.areas.findIndex((area) => this.context.isPointInPath(area, event.offsetX * scale, event.offsetY * scale, "evenodd"));
  }

  dotAt(event) {
    const [x, y, pixel] = this.pointer(event);
    let [found, nearest] = [-1, 25 * pixel];
    for (let dot = 0; dot < this.frame.dots.length / 2; dot++) {
      const distance = Math.hypot(this.frame.dots[2 * dot] / 10 - x, this.frame.dots[2 * dot + 1] / 10 - y);
      if (distance < nearest) [found, nearest] = [dot, distance];
    }
    return found;
  }

  // The name of the port or area under the pointer.
  describe(event) {
    const [x, y, pixel] = this.pointer(event);
    const port = this.geometry.ports.find(([, px, py]) => Math.hypot(px - x, py - y) < 6 * pixel);
    const area = this.areaAt(event);
    return port ? port[0] : area < 0 || !this.frame ? "" : [this.geometry.names[area], this.frame.notes[area]].filter(Boolean).join(": ");
  }
}
