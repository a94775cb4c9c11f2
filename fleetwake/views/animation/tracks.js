// Plays the vessels' tracks on two maps. `data` are those of TrackFrames.for_player, and `sea` those of EffortFrames.

function playTracks(root, data, sea) {
  const TRAIL = 60 * data.trailHours; // minutes
  const regimes = data.regimes.map((own) => ({ ...own, minutes: unpacked(own.minutes), places: unpacked(own.places) }));
  const fills = sea.geometry.areas.map(() => "#dcebf5");
  const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

  // Each vessel that is at sea, and the way that it has come.
  function vesselsAt({ counts, minutes, places, fishing }, now) {
    const [dots, colours, trails] = [[], [], data.palette.map(() => new Path2D())];
    const between = (ping, time) => {
      const share = Math.min(Math.max((time - minutes[ping]) / (minutes[ping + 1] - minutes[ping] || 1), 0), 1);
      return [0, 1].map((axis) => places[2 * ping + axis] * (1 - share) + places[2 * ping + 2 + axis] * share);
    };
    let first = 0;
    for (const count of counts) {
      for (let ping = first; ping < first + count - 1 && minutes[ping] <= now; ping++) {
        if (minutes[ping + 1] <= now - TRAIL) continue;
        const [from, to, activity] = [between(ping, now - TRAIL), between(ping, now), Number(fishing[ping])];
        trails[activity].moveTo(from[0] / 10, from[1] / 10);
        trails[activity].lineTo(to[0] / 10, to[1] / 10);
        if (now < minutes[ping + 1]) dots.push(...to), colours.push(activity);
      }
      first += count;
    }
    return { dots, colours, trails };
  }

  const geometry = { ...sea.geometry, labels: [] }; // they would hide the vessels
  runPlayer(root, geometry, 50, {
    date: (now) => `${data.dates[Math.floor(now / 1440)]}, ${twoDigits((now / 60) % 24)}:${twoDigits(now % 60)}`,
    frame(regime, now) {
      const vessels = vesselsAt(regimes[regime], now);
      const fishing = vessels.colours.filter(Boolean).length;
      const total = `${vessels.colours.length} at sea, of which ${fishing} fishing`;
      return { ...vessels, fills, notes: fills.map(() => ""), closed: sea.closed[regime], palette: data.palette, total };
    },
  });
}
