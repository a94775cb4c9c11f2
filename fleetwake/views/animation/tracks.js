// Plays the vessels' tracks on two maps. `data` are those of TrackFrames.for_player, and `sea` those of EffortFrames.

function playTracks(root, data, sea) {
  const TRAIL = 60 * data.trailHours; // minutes
  const regimes = data.regimes.map((own) => ({ ...own, minutes: unpacked(own.minutes), places: unpackedPoints(own.places, sea.geometry.extent) }));

  // Each vessel that is at sea, and the way that it has come.
  function vesselsAt(own, now) {
    const [dots, colours, trails] = [[], [], data.palette.map((colour) => ({ colour, lines: [] }))];
    eachLeg(own, now - TRAIL, now, (trip, ping, from, to, isNow) => {
      const activity = Number(own.fishing[ping]);
      trails[activity].lines.push([from, to]);
      if (isNow) dots.push(to), colours.push(activity);
    });
    return { dots, colours, trails };
  }

  runPlayer(root, sea, 50, {
    date: (now) => timeText(data.dates, now),
    legend: [[data.palette[1], "Fishing"], [data.palette[0], "Steaming or waiting"]],
    frame(regime, now) {
      const vessels = vesselsAt(regimes[regime], now);
      const fishing = vessels.colours.filter(Boolean).length;
      return { ...vessels, palette: data.palette, total: `${vessels.colours.length} at sea, of which ${fishing} fishing` };
    },
  });
}
