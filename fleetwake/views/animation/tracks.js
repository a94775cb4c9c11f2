// Plays the vessels' tracks on two maps. `data` are those of TrackFrames.for_player, and `sea` those of EffortFrames.

function playTracks(root, data, sea) {
  const TRAIL = 60 * data.trailHours; // minutes
  const regimes = data.regimes.map((own) => ({ ...own, minutes: unpacked(own.minutes), places: unpackedPoints(own.places, sea.geometry.extent) }));
  const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

  // Each vessel that is at sea, and the way that it has come.
  function vesselsAt({ counts, minutes, places, fishing }, now) {
    const [dots, colours, trails] = [[], [], data.palette.map((colour) => ({ colour, lines: [] }))];
    const between = (ping, time) => {
      const share = Math.min(Math.max((time - minutes[ping]) / (minutes[ping + 1] - minutes[ping] || 1), 0), 1);
      return [0, 1].map((axis) => places[ping][axis] * (1 - share) + places[ping + 1][axis] * share);
    };
    let first = 0;
    for (const count of counts) {
      for (let ping = first; ping < first + count - 1 && minutes[ping] <= now; ping++) {
        if (minutes[ping + 1] <= now - TRAIL) continue;
        const [from, to, activity] = [between(ping, now - TRAIL), between(ping, now), Number(fishing[ping])];
        trails[activity].lines.push([from, to]);
        if (now < minutes[ping + 1]) dots.push(to), colours.push(activity);
      }
      first += count;
    }
    return { dots, colours, trails };
  }

  runPlayer(root, sea, 50, {
    date: (now) => `${data.dates[Math.floor(now / 1440)]}, ${twoDigits((now / 60) % 24)}:${twoDigits(now % 60)}`,
    legend: [[data.palette[1], "Fishing"], [data.palette[0], "Steaming or waiting"]],
    frame(regime, now) {
      const vessels = vesselsAt(regimes[regime], now);
      const fishing = vessels.colours.filter(Boolean).length;
      return { ...vessels, palette: data.palette, total: `${vessels.colours.length} at sea, of which ${fishing} fishing` };
    },
  });
}
