// Reads what encoding.py packs.

function unpacked(text, Type = Uint16Array) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Type(bytes.buffer);
}

// Points as [longitude, latitude]. Each was packed as its share of the way across the map's `extent`.
function unpackedPoints(text, [west, south, east, north]) {
  const numbers = unpacked(text);
  return Array.from({ length: numbers.length / 2 }, (_, point) => [
    west + ((east - west) * numbers[2 * point]) / 65535,
    south + ((north - south) * numbers[2 * point + 1]) / 65535,
  ]);
}

function inGroups(items, sizes) {
  let end = 0;
  return sizes.map((size) => items.slice(end, (end += size)));
}

// A GeoJSON feature for each shape, with its number as its id.
function unpackedShapes(shapes, extent) {
  const [cells, corners] = [unpacked(shapes.cells), unpackedPoints(shapes.corners, extent)];
  const outlines = [shapes.rings, shapes.polygons, shapes.parts].reduce(inGroups, unpackedPoints(shapes.points, extent));
  const others = new Map(shapes.others.map((id, place) => [id, outlines[place]]));
  let cell = 0;
  function nextCell() {
    const [column, row] = [2 * cells[cell++], 2 * cells[cell++]];
    const [west, east, south, north] = [corners[column][0], corners[column + 1][0], corners[row][1], corners[row + 1][1]];
    return [[[[west, south], [east, south], [east, north], [west, north], [west, south]]]];
  }
  return Array.from({ length: cells.length / 2 + others.size }, (_, id) => ({ ...feature("MultiPolygon", others.get(id) ?? nextCell()), id }));
}

function feature(type, coordinates, properties = {}) {
  return { type: "Feature", geometry: { type, coordinates }, properties };
}

function collection(features) {
  return { type: "FeatureCollection", features };
}

// To three significant figures.
function amountText(value, signed = false) {
  return value.toLocaleString("en", { maximumSignificantDigits: 3, signDisplay: signed ? "exceptZero" : "auto" }).replace("-", "−");
}

function daysText(days) {
  return amountText(days) + (amountText(days) === "1" ? " day" : " days");
}
