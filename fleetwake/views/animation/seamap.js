// A map that zooms and pans, drawn by MapLibre from the geometry of a MapProjection. It fetches nothing.

const INK = "#1d2733";
const DRAWN = "#b34700";

function mapLayers() {
  const layer = (id, type, source, paint, more) => ({ id, type, source, paint, ...more, layout: { ...more?.layout, visibility: "none" } });
  const shade = { "fill-color": ["coalesce", ["feature-state", "fill"], "#f6f7f8"], "fill-outline-color": "#8a94a080" };
  const only = (type) => ({ filter: ["==", ["geometry-type"], type] });
  const round = { layout: { "line-join": "round", "line-cap": "round" } };
  return [
    layer("areas", "fill", "areas", shade),
    layer("land", "fill", "land", { "fill-color": "#d9d7d0", "fill-outline-color": "#9a968c" }),
    layer("boxes", "fill", "boxes", shade),
    layer("hatching", "fill", "closed", { "fill-pattern": "hatching", "fill-antialias": false }),
    layer("closed", "line", "closed", { "line-color": INK, "line-width": 1.3 }, round),
    layer("outlines", "line", "outlines", { "line-color": DRAWN, "line-width": 1.5, "line-dasharray": [3, 2] }),
    layer("ports", "symbol", "ports", {}, { layout: { "icon-image": "port", "icon-allow-overlap": true } }),
    layer("sketch", "fill", "sketch", { "fill-color": DRAWN, "fill-opacity": 0.15 }, only("Polygon")),
    layer("sides", "line", "sketch", { "line-color": DRAWN, "line-width": 2 }),
    layer("corners", "circle", "sketch", { "circle-radius": 4, "circle-color": "#fff", "circle-stroke-color": DRAWN, "circle-stroke-width": 2 }, only("Point")),
  ];
}

const LAYERS = mapLayers();

// A square picture, from the red, green, blue and opacity at each x and y.
function icon(size, colourAt) {
  const pixels = Array.from({ length: size * size }, (_, at) => colourAt(at % size, Math.floor(at / size)));
  return { width: size, height: size, data: new Uint8Array(pixels.flat()) };
}

// Calls `make` when the element first comes near the screen.
function whenInView(element, make) {
  const observer = new IntersectionObserver(
    (entries) => entries.some((entry) => entry.isIntersecting) && (observer.disconnect(), make()),
    { rootMargin: "200px" },
  );
  observer.observe(element);
}

class SeaMap {
  static MOST_BORDERS = 400;

  // `onClick` gets the numbers of the `area` and `dot` that were clicked, each -1 if there is none. With `inText`,
  // the wheel and one finger scroll the page and not the map. Without WebGL, `map` is null and the element says so.
  constructor(element, geometry, { onClick, inText = false } = {}) {
    Object.assign(this, { element, onClick, map: null, frame: {}, data: {}, fills: [], drawing: null, endedAt: -Infinity });
    element.classList.add("sea-map");
    element.seaMap = this;
    if (hasWebGL()) this.start(inText);
    else element.replaceChildren(textElement("p", "no-map", "This map needs WebGL, which this browser lacks or has turned off."));
    this.setGeometry(geometry);
  }

  start(inText) {
    const sources = Object.fromEntries(LAYERS.map(({ source }) => [source, { type: "geojson", data: collection([]), tolerance: source === "areas" ? 0 : 0.375, buffer: 16 }]));
    const map = (this.map = new maplibregl.Map({
      container: this.element,
      style: { version: 8, sources, layers: LAYERS, transition: { duration: 0 } },
      attributionControl: false,
      cooperativeGestures: inText,
      dragRotate: false,
      maxPitch: 0,
      fadeDuration: 0,
      canvasContextAttributes: { preserveDrawingBuffer: inText }, // so that it prints
      locale: { "Map.Title": this.element.getAttribute("aria-label") ?? "Map" },
    }));
    map.touchZoomRotate.disableRotation();
    map.keyboard.disableRotation();
    map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
    map.addControl(new maplibregl.ScaleControl(), "top-left");
    this.dotLayer = new MapDots(this);
    this.tip = new maplibregl.Popup({ closeButton: false, closeOnClick: false, focusAfterOpen: false, offset: 12 });
    map.once("style.load", () => {
      map.addImage("hatching", icon(16, (x, y) => [29, 39, 51, (x + y) % 16 < 2 ? 130 : 0]), { pixelRatio: 2 });
      map.addImage("port", icon(14, (x, y) => (Math.min(x, y, 13 - x, 13 - y) < 3 ? [29, 39, 51, 255] : [255, 255, 255, 255])), { pixelRatio: 2 });
      this.isReady = true;
      map.resize(); // the library misses a change of size in its first moment
      for (const [source, features] of Object.entries(this.data)) this.setData(source, features);
      this.drawAreas(this.frame);
    });
    map.on("click", (event) => this.click(event));
    map.on("dblclick", (event) => this.isBusy(event) && event.preventDefault());
    map.on("mousemove", (event) => (this.drawing ? this.drawing.show(this.place(event)) : this.hover(event)));
    map.on("mouseout", () => this.tip.remove());
    map.on("zoomend", () => this.arrangeLabels());
    map.on("resize", () => (this.isWhole ? this.showAll() : this.arrangeLabels()));
    map.on("move", (event) => event.originalEvent && (this.isWhole = false));
  }

  // The maps then move together.
  static link(seaMaps) {
    let moving = false;
    const shown = seaMaps.filter((each) => each.map);
    for (const leader of shown) {
      leader.map.on("move", () => {
        if (moving) return;
        moving = true;
        for (const other of shown.filter((each) => each !== leader && each.map)) {
          other.isWhole = leader.isWhole;
          other.map.jumpTo({ center: leader.map.getCenter(), zoom: leader.map.getZoom() });
        }
        moving = false;
      });
    }
  }

  // The view stays if the sea is the same. The last frame is forgotten, since its areas may be others.
  setGeometry(geometry) {
    const isSameSea = this.geometry?.bounds.every((edge, side) => Math.abs(edge - geometry.bounds[side]) < 1e-3);
    this.geometry = geometry;
    this.element.style.setProperty("--shape", geometry.shape);
    this.element.classList.toggle("unmapped", !geometry.isMapped);
    if (!this.map) return;
    const areas = unpackedShapes(geometry.areas, geometry.extent);
    [this.boxes, this.areaCount, this.fills] = [new Set(geometry.boxes), areas.length, []];
    this.setData("areas", areas.filter(({ id }) => !this.boxes.has(id)));
    this.setData("boxes", areas.filter(({ id }) => this.boxes.has(id)));
    this.setData("land", unpackedShapes(geometry.land, geometry.extent));
    this.setData("ports", geometry.ports.map(([, place]) => feature("Point", [...place])));
    this.labels?.remove();
    this.labels = new MapLabels(this, geometry);
    this.closedText = undefined;
    this.isWhole ||= !isSameSea;
    this.map.resize();
    this.draw({});
  }

  showAll() {
    const { map, geometry } = this;
    this.isWhole = true;
    map.setMaxBounds(null).setMaxZoom(22).fitBounds([...geometry.bounds], { animate: false });
    this.wholeZoom = map.getZoom();
    map.setMaxZoom(Math.min(Math.max(this.wholeZoom, 0) + 6, 22)).setMaxBounds(geometry.limits && [...geometry.limits]);
  }

  // Any part of a frame may be left out.
  draw(frame) {
    this.drawAreas(frame);
    this.drawDots(frame);
  }

  // `fill` and `note` give an area's colour and words, and `closed` is packed shapes. Only what has changed is sent on.
  drawAreas(frame) {
    this.frame = frame;
    if (!this.isReady) return;
    const hasBorders = this.areaCount <= SeaMap.MOST_BORDERS; // the library draws them as part of its antialiasing
    if (hasBorders !== this.hasBorders) this.map.setPaintProperty("areas", "fill-antialias", (this.hasBorders = hasBorders));
    for (let id = 0; id < this.areaCount; id++) {
      const fill = frame.fill?.(id) ?? null;
      if (fill !== this.fills[id]) this.map.setFeatureState({ source: this.boxes.has(id) ? "boxes" : "areas", id }, { fill });
      this.fills[id] = fill;
    }
    const closedText = JSON.stringify(frame.closed ?? null);
    if (closedText !== this.closedText) this.setData("closed", frame.closed ? unpackedShapes(frame.closed, this.geometry.extent) : []);
    this.closedText = closedText;
    this.labels.write((area) => frame.note?.(area) ?? "");
    this.arrangeLabels();
  }

  // See MapDots.
  drawDots(frame) {
    this.dots = frame.dots ?? [];
    if (this.map) this.dotLayer.draw(frame);
  }

  // A layer is hidden while it has nothing to show, since even an empty one takes time to draw.
  setData(source, features) {
    const isStillEmpty = !features.length && !this.data[source]?.length;
    this.data[source] = features;
    if (!this.isReady || isStillEmpty) return;
    this.map.getSource(source).setData(collection(features));
    for (const { id } of LAYERS.filter((each) => each.source === source)) this.map.setLayoutProperty(id, "visibility", features.length ? "visible" : "none");
  }

  // Pans just enough to keep a place well inside a map that is zoomed in, unless the reader is moving it.
  keepInView(place) {
    if (!this.map || this.map.isMoving() || this.map.getZoom() < this.wholeZoom + 0.1) return;
    const [{ x, y }, { clientWidth, clientHeight }] = [this.pixel(place), this.element];
    const beyond = (at, size) => at - Math.min(Math.max(at, 0.25 * size), 0.75 * size);
    const shift = [beyond(x, clientWidth), beyond(y, clientHeight)];
    if (shift.some(Boolean)) this.map.panBy(shift, { animate: false });
  }

  arrangeLabels() {
    this.labels?.arrange(this.map.getZoom() > this.wholeZoom + 0.9);
  }

  // Shows drawn or uploaded shapes, from a GeoJSON feature collection.
  setOutlines(shapes) {
    this.setData("outlines", JSON.parse(JSON.stringify(shapes?.features ?? [])));
  }

  // `done` gets a GeoJSON polygon, whose longitudes run on past the date line as the map's do. If the drawing is
  // given up, `cancelled` is called instead.
  drawPolygon(done, cancelled) {
    this.stopDrawing();
    if (!this.map) return cancelled?.();
    [this.drawing, this.cancelled] = [new PolygonDrawing(this, done), cancelled];
    this.element.classList.add("drawing");
    this.map.doubleClickZoom.disable();
    this.tip.remove();
  }

  cancelDrawing() {
    if (!this.drawing) return;
    this.stopDrawing();
    this.cancelled?.();
  }

  stopDrawing() {
    if (!this.drawing) return;
    this.drawing.remove();
    [this.drawing, this.endedAt] = [null, performance.now()];
    this.element.classList.remove("drawing");
    this.map.doubleClickZoom.enable();
  }

  // Whether a click belongs to a drawing, perhaps as the second half of the double click that ended it.
  isBusy({ originalEvent }) {
    return Boolean(this.drawing) || (originalEvent.detail > 1 && originalEvent.timeStamp - this.endedAt < 500);
  }

  click(event) {
    if (this.isBusy(event)) return this.drawing?.click(event.point, this.place(event));
    this.hover(event);
    this.onClick?.({ area: this.areaAt(event.point), dot: this.dotAt(event.point) });
  }

  // Names the port or area under the pointer.
  hover({ point, lngLat }) {
    const { geometry, frame, map } = this;
    if (map.isMoving()) return;
    const [port, area] = [geometry.ports.find(([, place]) => this.pixel(place).dist(point) < 7), this.areaAt(point)];
    const text = port ? port[0] : area < 0 ? "" : [geometry.names[area], frame.note?.(area)].filter(Boolean).join(": ");
    if (!text) return this.tip.remove();
    this.tip.setLngLat(lngLat).setText(text);
    if (!this.tip.isOpen()) this.tip.addTo(map);
  }

  areaAt(point) {
    return this.isReady ? (this.map.queryRenderedFeatures(point, { layers: ["areas", "boxes"] })[0]?.id ?? -1) : -1;
  }

  dotAt(point) {
    let [found, nearest] = [-1, 25];
    this.dots?.forEach((dot, number) => {
      const distance = dot ? this.pixel(dot).dist(point) : Infinity;
      if (distance < nearest) [found, nearest] = [number, distance];
    });
    return found;
  }

  // The library may count longitudes from either side of the date line. These two go between its count and ours.
  place({ lngLat }) {
    return [turnedTo(lngLat.lng, (this.geometry.bounds[0] + this.geometry.bounds[2]) / 2), lngLat.lat];
  }

  pixel([longitude, latitude]) {
    return this.map.project([turnedTo(longitude, this.map.getCenter().lng), latitude]);
  }

  // A quick `pixel` for many points, which holds until the map moves. It gives [x, y].
  projector() {
    const { lng, lat } = this.map.getCenter();
    const [middle, size] = [this.map.project([lng, lat]), 512 * 2 ** this.map.getZoom()];
    const down = (latitude) => maplibregl.MercatorCoordinate.fromLngLat([0, latitude]).y;
    const top = middle.y - size * down(lat);
    return ([longitude, latitude]) => [middle.x + (size * (turnedTo(longitude, lng) - lng)) / 360, top + size * down(latitude)];
  }

  remove() {
    this.stopDrawing();
    this.map?.remove();
    this.element.replaceChildren();
    [this.map, this.isReady] = [null, false];
  }
}

function turnedTo(longitude, near) {
  return longitude + 360 * Math.round((near - longitude) / 360);
}

function hasWebGL() {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2") ?? canvas.getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}
