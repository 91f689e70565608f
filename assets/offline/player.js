// Shows the recordings of app/export/recording.py, and plays their frames.

const byId = (id) => document.getElementById(id);
const FRAME_MILLISECONDS = 350;
const SMALL_PLOTS = ["energy", "errors", "mixture"];

async function unpacked(recording) {
  if (typeof DecompressionStream === "undefined") throw new Error("this browser is too old; Safari must be 16.4 or later");
  const bytes = Uint8Array.from(atob(recording), (character) => character.charCodeAt(0));
  // eslint-disable-next-line mdn/names -- tested above
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

class Player {
  #views = null;
  #timer = null;
  #loading = Promise.resolve();

  constructor() {
    byId("play").onclick = () => (this.#timer ? this.pause() : this.play());
    byId("frame").oninput = ({ target }) => {
      this.pause();
      this.#show(target.valueAsNumber);
    };
  }

  // It opens on the solution. One recording is loaded at a time, and only the newest wish counts.
  load(recording) {
    if (recording === this.recording) return;
    this.recording = recording;
    this.pause();
    byId("plots").ariaBusy = byId("player").inert = true;
    this.#loading = this.#loading
      .then(() => recording === this.recording && this.#open(recording))
      .catch((error) => (byId("failure").textContent = `This browser cannot show the plots (${error}).`));
  }

  async #open(recording) {
    const { document: described, frames } = await unpacked(recording);
    this.#views?.clear();
    this.document?.clear();
    Bokeh.documents.length = 0;
    const boxes = described.roots.map(({ id, attributes: { name } }) =>
      Object.assign(document.createElement("div"), { id: `plot-${id}`, className: SMALL_PLOTS.includes(name) ? "" : "large" }),
    );
    byId("plots").replaceChildren(...boxes);
    const root_ids = described.roots.map(({ id }) => id);
    const roots = Object.fromEntries(root_ids.map((id) => [id, `plot-${id}`]));
    [this.#views] = await Bokeh.embed.embed_items({ plots: described }, [{ docid: "plots", roots, root_ids }]);
    this.document = Bokeh.documents[0];
    this.frames = frames;
    this.inForce = {};
    this.atFirst = {};
    for (const key of frames.flatMap(({ changes }) => Object.keys(changes))) {
      const [id, name] = key.split(" ");
      const model = this.document.get_model_by_id(id);
      const value = model[name];
      this.atFirst[key] = () => model.setv({ [name]: value });
    }
    byId("frame").max = frames.length - 1;
    byId("player").hidden = frames.length < 2;
    this.#show(frames.length - 1);
    this.document.roots().forEach((plot, k) => Object.assign(boxes[k], { role: "img", ariaLabel: plot.title?.text }));
    byId("plots").ariaBusy = byId("player").inert = recording !== this.recording;
  }

  #show(index) {
    const wanted = Object.assign({}, ...this.frames.slice(0, index + 1).map(({ changes }) => changes));
    const events = [];
    for (const [key, restore] of Object.entries(this.atFirst)) {
      const [id, attr] = key.split(" ");
      if (wanted[key] === this.inForce[key]) continue;
      if (key in wanted) events.push({ kind: "ModelChanged", model: { id }, attr, new: wanted[key] });
      else restore();
    }
    this.document.apply_json_patch({ events });
    this.inForce = wanted;
    const { step, status } = this.frames[index];
    const text = status === "running" ? `step ${step} of ${this.frames.at(-1).step}` : `step ${step}, ${status}`;
    byId("status").textContent = byId("frame").ariaValueText = text;
    byId("frame").value = this.index = index;
  }

  play() {
    const last = this.frames.length - 1;
    if (this.index === last) this.#show(0);
    byId("play").textContent = "Pause";
    this.#timer = setInterval(() => {
      this.#show(this.index + 1);
      if (this.index === last) this.pause();
    }, FRAME_MILLISECONDS);
  }

  pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    byId("play").textContent = "Play";
  }
}
