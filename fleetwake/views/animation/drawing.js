// A polygon that is being drawn on a SeaMap, a corner for each click or tap.

class PolygonDrawing {
  static NEAR = 12; // pixels

  constructor(seaMap, done) {
    Object.assign(this, { seaMap, done, corners: [] });
    this.onKey = (event) => event.key === "Escape" && seaMap.cancelDrawing();
    document.addEventListener("keydown", this.onKey);
  }

  // A click on the first corner ends it. So does one on the last, which is what a double click is.
  click(point, place) {
    const { corners, seaMap } = this;
    const isAt = (corner) => corner && seaMap.pixel(corner).dist(point) < PolygonDrawing.NEAR;
    if (!isAt(corners[0]) && !isAt(corners.at(-1))) {
      corners.push(place.map((degrees) => Number(degrees.toFixed(4))));
      this.show();
    } else if (corners.length >= 3) {
      seaMap.stopDrawing();
      this.done({ type: "Polygon", coordinates: [[...corners, corners[0]]] });
    }
  }

  show(pointer) {
    const line = pointer ? [...this.corners, pointer] : this.corners;
    const sides = line.length < 2 ? [] : [line.length < 3 ? feature("LineString", line) : feature("Polygon", [[...line, line[0]]])];
    this.seaMap.setData("sketch", [...sides, ...this.corners.map((corner) => feature("Point", corner))]);
  }

  remove() {
    document.removeEventListener("keydown", this.onKey);
    this.seaMap.setData("sketch", []);
  }
}
