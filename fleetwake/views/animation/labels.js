// The names of areas and ports on a SeaMap. They are only ever set as text.

function textElement(tag, className, textContent = "") {
  return Object.assign(document.createElement(tag), { className, textContent });
}

class MapLabels {
  static FEW_PORTS = 6;
  static MOST_PORTS = 200;

  constructor(seaMap, geometry) {
    this.seaMap = seaMap;
    const mark = (className, place, options) =>
      new maplibregl.Marker({ element: textElement("div", className), ...options }).setLngLat(place).addTo(seaMap.map);
    this.areas = geometry.labels.map(([area, place, ...corners]) => {
      const isStrip = geometry.isMapped && geometry.boxes.includes(area);
      return { area, place, corners, isStrip, name: geometry.names[area], marker: mark(isStrip ? "strip-label" : "area-label", place) };
    });
    this.ports = geometry.ports.slice(0, MapLabels.MOST_PORTS).map(([name, place]) => {
      const marker = mark("port-label", place, { anchor: "left", offset: [7, 0] });
      marker.getElement().textContent = name;
      return { marker };
    });
    for (const { marker } of [...this.areas, ...this.ports]) {
      for (const name of ["aria-label", "role", "tabindex"]) marker.getElement().removeAttribute(name);
    }
  }

  // `note` gives the words beneath an area's name.
  write(note) {
    for (const { area, name, marker } of this.areas) {
      marker.getElement().replaceChildren(textElement("span", "", name), textElement("span", "", note(area)));
    }
  }

  // A label goes beneath a small area. It moves a little, or is hidden, where it would cover another.
  // Many ports are named only in a close view.
  arrange(isClose) {
    const taken = [];
    const place = (marker, shifts, down = 0) => {
      const { left, right, top, bottom, height } = marker.getElement().getBoundingClientRect();
      const [x, y] = [marker.getOffset().x, marker.getOffset().y];
      const moved = (shift) => ({ left, right, top: top - y + down + shift * height, bottom: bottom - y + down + shift * height });
      const covers = (box) => taken.some((other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom);
      const shift = shifts.find((each) => !covers(moved(each)));
      marker.getElement().style.visibility = shift === undefined ? "hidden" : "";
      if (shift === undefined) return;
      taken.push(moved(shift));
      marker.setOffset([x, down + shift * height]);
    };
    for (const { marker, place: middle, corners, isStrip } of this.areas) {
      const [northWest, southEast, { y }] = [...corners, middle].map((each) => this.seaMap.pixel(each));
      const { offsetWidth, offsetHeight } = marker.getElement();
      const wouldHide = !isStrip && southEast.x - northWest.x < offsetWidth && southEast.y - northWest.y < 2 * offsetHeight;
      place(marker, [0, 0.4, -0.4, 0.8, -0.8], wouldHide ? southEast.y - y + 0.55 * offsetHeight : 0);
    }
    for (const { marker } of this.ports) place(marker, isClose || this.ports.length <= MapLabels.FEW_PORTS ? [0] : []);
  }

  remove() {
    for (const { marker } of [...this.areas, ...this.ports]) marker.remove();
  }
}
