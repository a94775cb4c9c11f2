module.exports = {
  data: () => ({ ...linksAndFiles.data(), tool: "area", playing: false, drawing: false, sent: null, waiting: null, typed: null }),
  computed: {
    titles() {
      return this.shared.titles;
    },
    busy() {
      return Boolean(this.sent || this.task || !this.view.reply);
    },
    // Whether what is shown belongs to a setting that the user has left.
    stale() {
      const changes = (action) => action && (Object.keys(action.setting ?? {}).length || action.read || action.remove || "link" in action);
      return Boolean(!this.view.reply || changes(this.sent) || changes(this.waiting));
    },
    message() {
      return this.fault || (this.stale ? "" : this.view.message);
    },
    hasClosure() {
      return this.wanted.setting.areas.length + this.wanted.setting.shapes.length + this.view.files.length > 0;
    },
    boundFleets() {
      return this.wanted.setting.fleets ?? this.shared.fleets.map(([name]) => name);
    },
    ended() {
      return this.wanted.tick >= this.shared.ticks;
    },
    wanted() {
      const steps = [this.view, this.sent || {}, this.waiting || {}];
      return {
        tick: steps.reduce((tick, each) => each.tick ?? tick, 0),
        setting: Object.assign({}, ...steps.map((each) => each.setting)),
      };
    },
  },
  mounted() {
    const [elements, legend] = [this.$el.querySelectorAll(".sea-map"), this.$el.querySelector(".map-legend")];
    this.maps = new AppMaps(elements, legend, (this.drawnGeometry = this.geometry), this.click);
    window.addEventListener("hashchange", this.openLink);
    this.openLink();
  },
  destroyed() {
    window.removeEventListener("hashchange", this.openLink);
    this.maps.remove();
  },
  watch: {
    ...linksAndFiles.watch,
    view(now, before) {
      if (now.reply === before.reply) return;
      if (this.drawnGeometry !== this.geometry) this.maps.setGeometry((this.drawnGeometry = this.geometry));
      if (this.stale) this.maps.setOutlines(this.shared.outlines);
      this.maps.show(now);
      if (now.message) this.playing = false;
      else if (this.sent && "link" in this.sent) this.options = { ...now.options };
      else if (this.sent?.read) this.$delete(this.options, "layer");
      if (!this.playing || now.tick % 4 === 0) this.keepLink();
      const waiting = this.waiting;
      this.sent = this.waiting = null;
      if (waiting) this.send(waiting);
      else this.keepPlaying();
    },
    playing(now) {
      if (!now && !this.sent) this.keepLink();
    },
  },
  methods: {
    ...linksAndFiles.methods,
    // One action is on its way at a time. Later ones are merged and wait, so a dragged slider builds no queue.
    send(action) {
      this.fault = this.shownLink = "";
      if (this.sent) {
        this.waiting = { ...this.waiting, ...action, setting: { ...this.waiting?.setting, ...action.setting } };
        return;
      }
      [this.sent, this.sentAt] = [action, performance.now()];
      this.act(JSON.parse(JSON.stringify(action)));
    },
    set(key, value) {
      this.send({ setting: { [key]: value } });
    },
    toggle(key, item) {
      const items = this.wanted.setting[key];
      this.set(key, items.includes(item) ? items.filter((each) => each !== item) : [...items, item]);
    },
    toggleArea(name) {
      if (name) this.toggle("areas", name);
    },
    areaLabel(name) {
      return this.shared.listed.find(([each]) => each === name)?.[1] ?? name;
    },
    toggleFleet(name) {
      const bound = this.shared.fleets.map(([each]) => each).filter((each) => this.boundFleets.includes(each) !== (each === name));
      this.set("fleets", bound.length === this.shared.fleets.length ? null : bound);
    },
    setRegime(side, name) {
      this.set("regimes", Object.assign([...this.wanted.setting.regimes], { [side]: name }));
    },
    toggleDrawing() {
      if (this.drawing) return this.maps.cancelDrawing();
      [this.drawing, this.playing] = [true, false];
      const done = ({ coordinates }) => {
        this.drawing = false;
        this.set("shapes", [...this.wanted.setting.shapes, coordinates[0].slice(0, -1)]);
      };
      this.maps.drawPolygon(done, () => (this.drawing = false));
    },
    removeShape(index) {
      this.set("shapes", this.wanted.setting.shapes.filter((_, each) => each !== index));
    },
    openAll() {
      this.send({ setting: { areas: [], shapes: [] }, remove: this.view.files.map(([key]) => key) });
    },
    selected(slider) {
      return Math.max(slider.options.findIndex(([value]) => value === this.wanted.setting[slider.key]), 0);
    },
    step() {
      this.send({ tick: this.wanted.tick + 1 });
    },
    togglePlay() {
      this.playing = !this.playing;
      this.keepPlaying();
    },
    keepPlaying() {
      clearTimeout(this.timer);
      this.playing &&= !this.ended;
      const pause = 250 - (performance.now() - (this.sentAt || 0)); // at most four periods a second
      if (this.playing) this.timer = setTimeout(() => this.playing && !this.sent && this.step(), Math.max(pause, this.maps.movesFor));
    },
    click(side, { area, dot }) {
      if (this.tool === "area" && this.shared.areas.length) this.toggleArea(this.shared.areas[area]);
      else if (dot >= 0) this.send({ pick: [side, this.view.tick, dot] });
    },
  },
};
