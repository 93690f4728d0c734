// The browser's side of ui/courier.py: it gets each entry and click to the server, once and in order, and saves files.

const GRID_DELAY = 250; // milliseconds; a grid gathers its edits for less than this before it sends them
const PATIENCE = 15000; // milliseconds that a click is held at most
const BUTTON = ".stButton button";
const RESTARTED = "The app was away for a while. You now see what it has saved: check that your last entry is there.";
const ON_ENTER = "[class*=st-key-on-enter]";

function save(file) {
  const bytes = Uint8Array.from(atob(file.content), (letter) => letter.charCodeAt(0));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: file.type }));
  link.download = file.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function listen(courier) {
  for (const kind of ["input", "paste", "keydown", "pointerdown"]) {
    document.addEventListener(kind, (event) => noteEntry(courier, event.target), true);
    document.addEventListener(kind, (event) => followChoice(courier, event), true);
  }
  document.addEventListener("keydown", clickOnEnter, true);
  document.addEventListener("click", (event) => takeClick(courier, event), true);
  onReconnecting(() => courier.send("connected", Date.now()));
}

// A server that was restarted knows none of the page's widgets, and would drop the first entry, until it draws them.
function onReconnecting(redraw) {
  const app = document.querySelector("[data-testid=stApp]");
  const observer = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && redraw());
  observer.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

function warn(courier, text) {
  courier.complaint = "";
  courier.send("warning", { text, at: Date.now() });
}

function noteEntry(courier, target) {
  courier.entered ||= !target.closest(`a[href], ${BUTTON}`);
  courier.inGrid ||= Boolean(target.closest("#portal, .stDataFrame"));
}

// A drop-down box forgets what was typed in it when it is left. If that names no one choice, the next button is stopped.
function chooseTyped(courier) {
  const box = courier.typedIn;
  courier.typedIn = null;
  if (!box?.value || box !== document.activeElement) return;
  const list = document.getElementById(box.getAttribute("aria-controls"));
  const options = [...(list?.querySelectorAll("[role=option][data-key]") ?? [])];
  const typed = box.value.trim();
  const meant =
    options.find((it) => it.textContent.trim() === typed) ??
    options.find((it) => it.textContent.trim().toLowerCase() === typed.toLowerCase()) ??
    (options.length === 1 ? options[0] : null);
  if (meant) meant.click();
  else
    courier.complaint = `${box.ariaLabel}: “${typed}” was not picked from the list, so nothing was done. Check that box.`;
}

function followChoice(courier, { type, key, target }) {
  if (type === "input" && target.matches("[role=combobox]")) Object.assign(courier, { typedIn: target, complaint: "" });
  else if (key === "Enter" || key === "Escape") courier.typedIn = null;
  else if (target.closest("[role=listbox], a[href]")) Object.assign(courier, { typedIn: null, complaint: "" });
  else if (key === "Tab" || (type === "pointerdown" && target !== courier.typedIn)) chooseTyped(courier);
}

function clickOnEnter(event) {
  const line = event.key === "Enter" && !event.isComposing && event.target.closest("input")?.closest(ON_ENTER);
  if (line) setTimeout(() => line.querySelector(BUTTON).click());
}

// Leaving a page discards an entry that is still on its way, and a grid sends its edits after the click that ends
// them. Such a click is held until the server has answered a message that was sent after the entry.
function takeClick(courier, event) {
  const { mark, repeats } = actionAt(event.target);
  const overtakers = courier.inGrid ? `a[href], ${BUTTON}, [role=tab], summary` : "a[href]";
  const overtaker = courier.entered && event.isTrusted && event.target.closest(overtakers);
  if (!mark && !overtaker) return;
  event.preventDefault();
  event.stopPropagation();
  if (mark && event.detail > 1 && !repeats) return; // a double click, by whose second half another button may be here
  const click = () => (mark ? report(courier, mark) : overtaker.click());
  if (mark && courier.complaint) warn(courier, courier.complaint);
  else if (overtaker) hold(courier, click);
  else click();
}

// Streamlit makes a class of a widget's key, and an action's key ends in its mark.
function actionAt(target) {
  const widget = target.closest(BUTTON)?.closest("[data-testid=stElementContainer]");
  return widget?.className.match(/-click(?<repeats>s?)-(?<mark>[0-9a-f]{32})(?:\s|$)/)?.groups ?? {};
}

function report(courier, mark) {
  courier.clicked = { ...courier.clicked, [mark]: Date.now() };
  courier.send("clicked", courier.clicked);
}

function hold(courier, click) {
  courier.held.push(click);
  ask(courier);
}

function ask(courier) {
  const number = ++courier.asked;
  setTimeout(() => courier.send("asked", number), courier.inGrid ? GRID_DELAY : 0);
  clearTimeout(courier.timer);
  courier.timer = setTimeout(() => release(courier), PATIENCE);
}

// One at a time: a message that follows a link's too closely would keep the old page open.
function release(courier) {
  clearTimeout(courier.timer);
  courier.held.shift()();
  if (courier.held.length) ask(courier);
  else Object.assign(courier, { entered: false, inGrid: false });
}

export default function ({ data, setStateValue }) {
  if (!window.svemlabCourier) {
    window.svemlabCourier = { saved: new Set(), clicked: {}, asked: 0, held: [], entered: false, inGrid: false };
    listen(window.svemlabCourier);
  }
  const courier = window.svemlabCourier;
  courier.send = setStateValue;
  const restarted = courier.inbox && courier.inbox !== data.inbox;
  courier.inbox = data.inbox;
  if (restarted) warn(courier, RESTARTED);
  const fresh = data.files.filter((file) => !courier.saved.has(file.id));
  for (const file of fresh) {
    courier.saved.add(file.id);
    save(file);
  }
  const offered = data.files.map((file) => file.id);
  if (fresh.length) courier.send("saved", offered);
  else if (courier.held.length && data.answered === courier.asked) release(courier);
}
