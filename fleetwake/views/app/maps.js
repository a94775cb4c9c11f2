// The app's two maps and their legend. They show the part of a view that maps.py makes.

class AppMaps {
  static GLIDE = 300; // milliseconds
  static DAY = 700; // milliseconds in which a day is played
  static TRAIL = 6 * 60; // minutes
  static TRACK = "#d6008f";

  // `elements` hold the two maps, and `legend` their legend. `onClick` gets the side, and the `area` and `dot` there.
  constructor(elements, legend, geometry, onClick) {
    Object.assign(this, { legend, view: null, followed: 0, restsAt: 0, hasOutlines: false });
    const click = (side) => (hit) => ((this.followed = side), onClick(side, hit));
    this.maps = [...elements].map((element, side) => new SeaMap(element, geometry, { onClick: click(side) }));
    SeaMap.link(this.maps);
    this.week = new WeekControls(() => this.playWeek(), (minute) => (this.stop(), this.showMinute(minute)));
    legend.before(this.week.element);
  }

  // After a step the vessels move. Otherwise they are drawn at once, at the same time of the week if it is the same.
  show(view) {
    const [before, { geometry }] = [this.view, this.maps[0]];
    const points = (text) => unpackedPoints(text, geometry.extent);
    const isSame = before?.tick === view.tick && view.maps.every((own, side) => own.dots === before.maps[side].dots);
    this.view = view;
    this.vessels = view.maps.map((own) => ({
      dots: points(own.dots),
      origins: own.origins && points(own.origins),
      week: own.week && { ...own.week, minutes: unpacked(own.week.minutes, Int16Array), places: points(own.week.places) },
      colours: unpacked(own.colours, Uint8Array),
      palette: view.legend.map(([colour]) => colour),
      marked: own.marked,
      trails: [{ lines: own.track.map(points), colour: AppMaps.TRACK, width: 2 }],
    }));
    view.maps.forEach((own, side) => {
      const [shades, days] = [unpacked(own.shades, Uint8Array), unpacked(own.days, Float32Array)];
      this.maps[side].drawAreas({ fill: (area) => view.density.colours[shades[area]], note: (area) => daysText(days[area]), closed: own.outline });
    });
    const lines = [view.track && [AppMaps.TRACK, view.track], this.hasOutlines && [DRAWN, "Your shapes", "dashed"]].filter(Boolean);
    const closed = view.maps.some((own) => own.outline) && "Closed now, to some or all";
    const entries = { dots: view.legend, lines, ports: geometry.ports.length, closed, scale: view.density };
    if (JSON.stringify(entries) !== this.entries) drawLegend(this.legend, entries);
    this.entries = JSON.stringify(entries);
    this.week.setDates(view.maps[0].week?.dates);
    if (isSame && this.week.minute !== null) return this.showMinute(this.week.minute);
    this.stop();
    if (before?.tick !== view.tick - 1 || matchMedia("(prefers-reduced-motion: reduce)").matches) this.showMinute(null);
    else if (view.maps[0].week) this.playWeek();
    else this.glide();
  }

  // For how many more milliseconds the vessels will move.
  get movesFor() {
    return Math.max(this.restsAt - performance.now(), 0);
  }

  glide() {
    this.animate(AppMaps.GLIDE, (share) =>
      this.drawVessels(({ origins, dots }) => ({ dots: dots.map((end, dot) => between(origins[dot], end, share)) })),
    );
  }

  playWeek() {
    this.animate(7 * AppMaps.DAY, (share) => this.showMinute(share * WeekControls.MINUTES));
  }

  // A minute of the period's last week, or with null the whole period.
  showMinute(minute) {
    this.week.show(minute);
    this.drawVessels(({ week, dots, colours, palette, trails }) => {
      if (minute === null) return {};
      const [places, tails] = [dots.map(() => null), palette.map((colour) => ({ colour, lines: [] }))];
      eachLeg(week, minute - AppMaps.TRAIL, minute, (trip, ping, from, to, isNow) => {
        tails[colours[week.dots[trip]]].lines.push([from, to]);
        if (isNow) places[week.dots[trip]] = to;
      });
      return { dots: places, trails: [...tails, ...trails] };
    });
  }

  // `changes` takes a map's vessels as they are at rest, and gives what differs now.
  drawVessels(changes) {
    this.vessels.forEach((own, side) => {
      const now = { ...own, ...changes(own) };
      this.maps[side].drawDots(now);
      if (side === this.followed && now.dots[now.marked]) this.maps[side].keepInView(now.dots[now.marked]);
    });
  }

  // Calls `draw` with the share of the time that has passed at each frame, and then rests.
  animate(milliseconds, draw) {
    this.stop();
    this.restsAt = performance.now() + milliseconds;
    const next = () => {
      if (!this.movesFor) return this.showMinute((this.request = null));
      draw(1 - this.movesFor / milliseconds);
      this.request = requestAnimationFrame(next);
    };
    draw(0);
    this.request = requestAnimationFrame(next);
  }

  stop() {
    cancelAnimationFrame(this.request);
    [this.request, this.restsAt] = [null, 0];
  }

  // Each of these is as SeaMap's, for both maps. A polygon may be drawn on either.
  drawPolygon(done, cancelled) {
    const ending = (then) => (polygon) => {
      for (const map of this.maps) map.stopDrawing();
      then?.(polygon);
    };
    for (const map of this.maps) map.drawPolygon(ending(done), ending(cancelled));
  }

  cancelDrawing() {
    for (const map of this.maps) map.cancelDrawing();
  }

  setOutlines(shapes) {
    this.hasOutlines = shapes?.features?.length > 0;
    for (const map of this.maps) map.setOutlines(shapes);
  }

  setGeometry(geometry) {
    this.stop();
    this.view = null;
    for (const map of this.maps) map.setGeometry(geometry);
  }

  remove() {
    this.stop();
    this.week.element.remove();
    for (const map of this.maps) map.remove();
  }
}

// The button and slider for the last week of a period, in a run by the day. The slider's end is the whole period.
class WeekControls {
  static MINUTES = 7 * 1440;

  constructor(onPlay, onSlide) {
    [this.element, this.words, this.minute] = [textElement("div", "map-week"), textElement("span", ""), null];
    const button = Object.assign(textElement("button", "", "Show the last week"), { onclick: onPlay });
    this.slider = Object.assign(document.createElement("input"), { type: "range", min: 0, max: WeekControls.MINUTES, step: 15, ariaLabel: "Hour of the last week" });
    this.slider.oninput = () => onSlide(this.slider.value === this.slider.max ? null : Number(this.slider.value));
    this.element.append(button, this.slider, this.words);
    this.setDates(null);
  }

  setDates(dates) {
    this.dates = dates;
    this.element.hidden = !dates;
  }

  show(minute) {
    this.minute = minute;
    this.slider.value = minute ?? this.slider.max;
    this.words.textContent = minute === null ? "Each vessel is where it fished most" : `Vessels at sea on ${timeText(this.dates, minute)}`;
  }
}
