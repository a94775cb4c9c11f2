// Plays the report's two maps: the reference, and the regime that is chosen.

// `film` gives the `date` at a place of the slider, and a regime's `frame` there, with its `total` in words.
function runPlayer(root, geometry, milliseconds, film) {
  const [button, slider, date, choice] = ["button", "input", "output", "select"].map((tag) => root.querySelector(tag));
  const maps = [...root.querySelectorAll("canvas")].map((canvas) => new SeaMap(canvas, geometry));
  root.style.setProperty("--shape", geometry.width / geometry.height);
  let timer = null;

  function show() {
    date.textContent = film.date(Number(slider.value));
    maps.forEach((map, side) => {
      const frame = film.frame(side ? choice.selectedIndex + 1 : 0, Number(slider.value));
      map.draw(frame);
      map.canvas.parentNode.querySelector(".total").textContent = frame.total;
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
  for (const map of maps) map.canvas.onmousemove = (event) => (map.canvas.title = map.describe(event));
  root.hidden = false;
  show();
}

// Sea days as dots. The data are those of EffortFrames.for_player.
function play(root, data) {
  const positions = data.positions?.map(unpacked);
  const daysText = (days) => days.toLocaleString("en", { maximumSignificantDigits: 3 }) + (days === 1 ? " day" : " days");
  runPlayer(root, data.geometry, 300, {
    date: (frame) => data.dates[frame],
    frame(regime, frame) {
      const days = data.days[regime][frame];
      const dots = data.dots
        ? unpacked(data.dots[regime][frame])
        : days.flatMap((own, area) => [...positions[area].subarray(0, 2 * Math.round(own / data.perDot))]);
      const [fills, total] = [days.map(() => "#dcebf5"), daysText(days.reduce((sum, own) => sum + own, 0))];
      return { fills, notes: days.map(daysText), closed: data.closed[regime], dots, palette: ["#1d3f66"], total };
    },
  });
}
