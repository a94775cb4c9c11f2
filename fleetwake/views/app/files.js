// The page's links, uploads and downloads, as parts of its component.

const PART_BYTES = 3 * 2 ** 20;
const STORED = "fleetwake";

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    [reader.onload, reader.onerror] = [() => resolve(reader.result.slice(reader.result.indexOf("base64,") + 7)), reject];
    blob.size ? reader.readAsDataURL(blob) : resolve("");
  });
}

// A browser may forbid storage, or too many changes of the address. The page works without them.
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const linksAndFiles = {
  data: () => ({ task: "", fault: "", options: {}, lastDrop: null, dragging: false, shownLink: "" }),
  watch: {
    received({ message }) {
      this.onReceived(message);
    },
    file({ name, contents, message }) {
      [this.task, this.fault] = ["", message ?? ""];
      if (message) return;
      const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(contents), (each) => each.charCodeAt(0))]));
      Object.assign(document.createElement("a"), { download: name, href }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
  },
  methods: {
    // The keys of uploads stay in this tab, and go only with the link that they were stored with.
    openLink() {
      const [link, stored] = [location.hash.slice(1), attempt(() => JSON.parse(sessionStorage.getItem(STORED)))];
      this.playing = false;
      this.send({ link, uploads: stored?.link === link ? stored.uploads : [] });
    },
    keepLink() {
      const { link, files, table } = this.view;
      const uploads = [...files.map(([key]) => key), ...(table ? [table] : [])];
      attempt(() => {
        history.replaceState(history.state, "", `#${link}`);
        sessionStorage.setItem(STORED, JSON.stringify({ link, uploads }));
      });
    },
    async showLink() {
      this.playing = false;
      if (this.shownLink) return (this.shownLink = "");
      this.keepLink();
      this.shownLink = `${location.href.split("#")[0]}#${this.view.link}`;
      await this.$nextTick();
      this.$refs.link.select();
    },
    save(what) {
      [this.playing, this.fault] = [false, ""];
      this.task = what === "report" ? "Writing the report…" : "Writing the scenario…";
      this.download(what);
    },
    choose(event, read) {
      this.upload([...event.target.files], read);
      event.target.value = "";
    },
    drop(event) {
      this.dragging = false;
      this.upload([...event.dataTransfer.files], "either");
    },
    async upload(files, read) {
      if (!files.length || this.task) return;
      [this.playing, this.lastDrop, this.fault] = [false, { files, read }, ""];
      for (const file of files) {
        for (let start = 0; !this.fault && (!start || start < file.size); start += PART_BYTES) {
          this.task = `Sending ${file.name}: ${Math.round((100 * start) / (file.size || 1))}%`;
          this.fault = await this.sendPart(file, start, file === files[0] && !start);
        }
      }
      this.task = "";
      const options = Object.fromEntries(Object.entries(this.options).filter(([, text]) => text.trim()));
      if (!this.fault) this.send({ read, options });
    },
    // Gives a message if it fails.
    async sendPart(file, start, first) {
      const data = await base64Of(file.slice(start, start + PART_BYTES)).catch(() => null);
      if (data === null) return `${file.name}: cannot be read. Choose it again, or if it is a folder, zip it.`;
      return new Promise((resolve) => {
        this.onReceived = resolve;
        this.receive({ name: file.name, size: file.size, start, data, first });
      });
    },
  },
};
