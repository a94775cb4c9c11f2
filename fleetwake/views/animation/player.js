// Plays the report's two maps: the reference, and the regime that is chosen.

const WATER = "#dcebf5";

// `sea` is the data of EffortFrames.for_player. `film` gives the `date` at a place of the slider, a regime's `frame`
// there with its `total` in words, and the `legend` of its dots.
function runPlayer(root, sea, milliseconds, film) {
  const [button, slider, date, choice] = ["button", "input", "output", "select"].map((tag) => root.querySelector(tag));
  const [elements, totals] = [".sea-map", ".total"].map((part) => [...root.querySelectorAll(part)]);
  let [maps, timer] = [[], null];

  function show() {
    date.textContent = film.date(Number(slider.value));
    totals.forEach((total, side) => {
      const regime = side ? choice.selectedIndex + 1 : 0;
      const frame = film.frame(regime, Number(slider.value));
      maps[side]?.draw({ ...frame, fill: () => WATER, closed: sea.closed[regime] });
      total.textContent = frame.total;
    });
  }

  function toggle() {
    timer = timer ? clearInterval(timer) : setInterval(advance, milliseconds);
    button.textContent = timer ? "Pause" : "Play";
  }

  function advance() {
    slider.value = slider.value === slider.max ? 0 : Number(slider.value) + Number(slider.step);
    show();
  }

  button.onclick = toggle;
  root.oninput = show;
  root.style.setProperty("--shape", sea.geometry.shape);
  root.hidden = false;
  const closed = sea.closed.some(Boolean) && "Closed for some or all of the time";
  drawLegend(root.querySelector(".legend"), { dots: film.legend, ports: sea.geometry.ports.length, closed });
  show();
  whenInView(root, () => {
    SeaMap.link((maps = elements.map((element) => new SeaMap(element, sea.geometry, { inText: true }))));
    show();
  });
}

// Sea days as dots.
function playEffort(root, sea) {
  const [colour, points] = ["#1d3f66", (text) => unpackedPoints(text, sea.geometry.extent)];
  const positions = sea.positions?.map(points);
  runPlayer(root, sea, 300, {
    date: (frame) => sea.dates[frame],
    legend: [[colour, `${daysText(sea.perDot)} at sea`]],
    frame(regime, frame) {
      const days = sea.days[regime][frame];
      const dots = sea.dots ? points(sea.dots[regime][frame]) : days.flatMap((own, area) => positions[area].slice(0, Math.round(own / sea.perDot)));
      return { note: (area) => daysText(days[area]), dots, palette: [colour], total: daysText(days.reduce((sum, own) => sum + own, 0)) };
    },
  });
}
