module.exports = {
  data: () => ({ titles: ["Open sea", "Closed sea"], tool: "area", playing: false, sent: null, waiting: null, typed: null }),
  computed: {
    busy() {
      return Boolean(this.sent);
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
    this.maps = new AppMaps(elements, legend, this.shared.geometry, this.click);
    this.maps.show(this.view);
  },
  watch: {
    view(now, before) {
      if (now.reply === before.reply) return;
      this.maps.show(now);
      if (now.message) this.playing = false;
      const waiting = this.waiting;
      this.sent = this.waiting = null;
      if (waiting) this.send(waiting);
      else this.keepPlaying();
    },
    file({ name, contents }) {
      Object.assign(document.createElement("a"), { download: name, href: `data:application/octet-stream;base64,${contents}` }).click();
    },
  },
  methods: {
    // One action is on its way at a time. Later ones are merged and wait, so a dragged slider builds no queue.
    send(action) {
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
    toggleArea(index) {
      if (index >= 0) this.toggle("areas", this.shared.areas[index]);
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
      if (this.playing) this.timer = setTimeout(() => this.playing && !this.sent && this.step(), pause);
    },
    click(side, { area, dot }) {
      if (this.tool === "area") this.toggleArea(area);
      else if (dot >= 0) this.send({ pick: [side, this.view.tick, dot] });
    },
  },
};
