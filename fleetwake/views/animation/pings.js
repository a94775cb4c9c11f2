// Where vessels are between their pings. A track has `counts` of pings by trip, with their `minutes` and `places`.

function between([west, south], [east, north], share) {
  return [west + (east - west) * share, south + (north - south) * share];
}

// Visits each leg that is sailed from `start` until `now`, with its trip, its first ping, the two ends of the part that
// is sailed then, and whether the vessel is still on it.
function eachLeg({ counts, minutes, places }, start, now, visit) {
  const at = (ping, time) => between(places[ping], places[ping + 1], Math.min(Math.max((time - minutes[ping]) / (minutes[ping + 1] - minutes[ping] || 1), 0), 1));
  let first = 0;
  counts.forEach((count, trip) => {
    for (let ping = first; ping < first + count - 1 && minutes[ping] <= now; ping++) {
      if (minutes[ping + 1] > start) visit(trip, ping, at(ping, start), at(ping, now), now < minutes[ping + 1]);
    }
    first += count;
  });
}

function timeText(dates, minute) {
  const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${dates[Math.floor(minute / 1440)]}, ${twoDigits((minute / 60) % 24)}:${twoDigits(minute % 60)}`;
}
