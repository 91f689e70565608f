// The widgets of homework. Only the browser knows its user's time zone.

MAKERS.localTime = () => {
  const el = make("div");
  const form = { day: "numeric", month: "long", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  const update = ({ text, moment, look }) =>
    set(el, { className: `text ${look}`, textContent: `${text} ${new Date(moment).toLocaleString("en-GB", form)}.` });
  return { el, update };
};

MAKERS.closingTime = (node, send) => {
  const [input, button] = [make("input"), make("button", node.moment ? "" : "main")];
  set(input, { type: "datetime-local", required: true });
  const caption = make("label", "field", make("span", "label", "Closes"), input);
  const minutesEast = (date) => -date.getTimezoneOffset();
  const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");
  button.onclick = () => {
    // The offset of that day, which summer time may make another than today's.
    const east = minutesEast(new Date(input.value));
    send(`${input.value}${east < 0 ? "-" : "+"}${twoDigits(Math.abs(east) / 60)}:${twoDigits(Math.abs(east) % 60)}`);
  };
  function update({ label, moment }) {
    const date = moment ? new Date(moment) : new Date();
    if (!moment) date.setHours(7 * 24 + 23, 59); // the end of the day in a week
    input.value = new Date(date.getTime() + 60000 * minutesEast(date)).toISOString().slice(0, 16);
    button.textContent = label;
  }
  return { el: make("div", "row wrap closing", caption, button), update };
};

// The form for a student's name. It leads to their own link, which this device may remember.
MAKERS.enrol = (node, send) => {
  const key = `bftcore homework ${node.code}`;
  const [name, remembers] = [make("input"), make("input")];
  set(name, { required: true, maxLength: node.longest, autocomplete: "name" });
  set(remembers, { type: "checkbox", checked: true });
  const [known, status] = [make("div", "column"), make("div", "text")];
  status.setAttribute("role", "status");
  const form = make(
    "form",
    "column",
    make("label", "field", make("span", "label", "Your name or student number"), name),
    make("label", "field checkbox", make("span", "label", "Remember me on this device"), remembers),
    make("div", "row", make("button", "main", node.label)),
  );

  function remembered(change = (list) => list) {
    try {
      const list = change(JSON.parse(localStorage.getItem(key)) ?? []);
      localStorage.setItem(key, JSON.stringify(list));
      return list;
    } catch {
      remembers.checked = false; // the browser forbids storage
      remembers.disabled = true;
      return [];
    }
  }
  const without = (link) => (list) => list.filter((each) => each.link !== link);

  function offer({ who, link }) {
    const [resume, forget] = [make("button", "main", `Go on as ${who}`), make("button", "", "Forget")];
    const line = make("div", "row wrap", resume, forget);
    resume.onclick = () => location.assign(link);
    forget.onclick = () => {
      if (!confirm(`Only the private link of ${who} will then lead back to their work.`)) return;
      remembered(without(link));
      line.remove();
    };
    return line;
  }
  known.append(...remembered().map(offer));

  // A name that is sent again, also after a reload, has the same token and so enrols once.
  const fresh = [...crypto.getRandomValues(new Uint8Array(16))].map((n) => n.toString(16).padStart(2, "0")).join("");
  form.onsubmit = (event) => {
    event.preventDefault();
    if (history.state?.name !== name.value) history.replaceState({ name: name.value, token: fresh + Date.now() }, "");
    status.textContent = "Waiting for the server. If nothing happens, reload this page.";
    send(history.state);
  };
  name.value = history.state?.name ?? "";

  function update({ who, link, refusal, is_closed }) {
    form.style.display = is_closed ? "none" : "";
    set(status, { textContent: refusal, className: refusal ? "text notice error" : "text" });
    if (!link) return;
    if (remembers.checked) remembered((list) => [...without(link)(list), { who, link }]);
    history.replaceState(null, "");
    location.replace(link);
  }
  return { el: make("div", "column enrol", known, form, status), update };
};
