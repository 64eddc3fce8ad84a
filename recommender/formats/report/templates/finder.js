// The search box. It reads what finder.py packed, and writes users' text only as text nodes.
"use strict";
const AT_ONCE = 12;
const finder = document.getElementById("finder");
const [box, which] = finder.children;
const found = document.getElementById("found");
const [message, cards, more] = found.children;
const terms = finder.dataset;
let unpacking;
let showMore;

// Case, accents and the kind of apostrophe do not count.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const quoted = (key) => (/^[\w@%+=:,./-]+$/.test(key) ? key : `'${key.replaceAll("'", "'\\''")}'`);
const bdi = (text) => make("bdi", "", text);

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.flat(2).filter(Boolean));
  return element;
}

async function unpack() {
  const text = atob(document.getElementById("packed").textContent);
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  const items = data.keys.map((key, number) => {
    const title = data.titles[number];
    const artist = data.artists[number];
    const detail = [artist, !key.toLowerCase().includes(title.toLowerCase()) && key].filter(Boolean).join(" · ");
    return { name: title || key, detail, keys: [key], text: plain(`${title} ${artist} ${key}`) };
  });
  const owners = data.owners.map((owner) => {
    if (typeof owner === "number") return { ...items[owner], flags: ` --seed=${quoted(items[owner].keys[0])}` };
    const [name, detail, ...keys] = owner;
    const flags = ["user", "session", "group"].map((flag, at) => (keys[at] ? ` --${flag}=${quoted(keys[at])}` : ""));
    const own = keys.filter(Boolean);
    return { name, detail, keys: own, text: plain(own.join(" ")), flags: flags.join("") };
  });
  const columns = Object.entries(data.lists);
  const lists = data.lists.rank.map((_, row) => Object.fromEntries(columns.map(([name, all]) => [name, all[row]])));
  const order = new Intl.Collator("en", { numeric: true }).compare;
  lists.sort((a, b) => order(owners[a.owner].name, owners[b.owner].name) || a.owner - b.owner || a.rank - b.rank);
  return { items, owners, lists };
}

// The lists of the owners that match, then those that have or have lost an item that does.
function search({ items, owners, lists }, query) {
  const needed = { changed: "tag", fallback: "isFallback" }[which.value];
  const kept = lists.filter((list) => (needed ? list[needed] : query || list.items));
  if (!query) return { own: kept, others: [], isHit: [] };
  const whole = plain(query);
  const words = whole.split(/\s+/);
  const matches = (each) => words.every((word) => each.text.includes(word));
  const closeness = owners.map((owner) => {
    if (!matches(owner)) return 0;
    if (owner.keys.includes(query)) return 3;
    return [owner.name, ...owner.keys].some((text) => plain(text) === whole) ? 2 : 1;
  });
  const isHit = items.map(matches);
  const own = kept.filter((list) => closeness[list.owner]).sort((a, b) => closeness[b.owner] - closeness[a.owner]);
  const others = kept.filter((list) => !closeness[list.owner] && [...(list.items ?? []), ...list.gone].some((item) => isHit[item]));
  return { own, others, isHit, isExact: closeness.some((each) => each > 1) };
}

function step({ items }, list, place) {
  const { name, detail } = items[list.items[place]];
  const notes = [detail, list.times[place]].filter(Boolean).map((text) => make("small", "", bdi(text)));
  const row = make("li", "", make("span", "item", bdi(name), list.fresh.includes(place) && [" ", make("em", "", "new")], notes));
  row.value = place + 1;
  if (place && list.bars) {
    const isDecisive = list.decisive.includes(place);
    const bar = make("i");
    bar.style.width = `${(100 * list.bars[place - 1]) / 9}%`;
    row.append(make("span", isDecisive ? "link decisive" : "link", isDecisive && make("em", "", terms.decisive), make("span", "bar", bar)));
  }
  return row;
}

function briefCard(data, list) {
  const owner = data.owners[list.owner];
  const heading = terms.owner
    ? [make("small", "", `No. ${list.rank} for the ${terms.owner}`), " ", bdi(owner.name), owner.detail && make("small", "", bdi(owner.detail))]
    : `${terms.list[0].toUpperCase()}${terms.list.slice(1)} ${list.rank}`;
  const tags = [list.isFallback && make("span", "tag near", "Fallback"), list.tag && make("span", "tag", list.tag)];
  const gone = list.gone.flatMap((item, place) => [place ? ", " : " ", bdi(data.items[item].name)]);
  return make(
    "article", "card",
    make("header", "", make("h3", "", heading), make("p", "tags", tags)),
    list.label && make("p", "label", bdi(list.label)),
    list.items && make("div", "journey", make("ol", "steps", list.items.map((_, place) => step(data, list, place)))),
    gone.length && make("p", "gone", make("b", "", "Gone:"), gone),
    list.items && make(
      "footer", "",
      `${terms.total} ${list.amount}. ${list.proof}.`,
      terms.limits && !list.isFallback && ` Any proof holds ${terms.limits}.`,
      terms.owner && make("div", "", "In full: ", make("code", "", terms.command + owner.flags)),
    ),
  );
}

function card(data, list, isHit) {
  const full = list.items && document.querySelector(`#shown [data-list="${list.owner}-${list.rank}"]`);
  const made = full ? full.cloneNode(true) : briefCard(data, list);
  made.querySelectorAll(".steps .item > bdi").forEach((name, place) => name.classList.toggle("hit", !!isHit[list.items[place]]));
  made.querySelectorAll(".gone > bdi").forEach((name, place) => name.classList.toggle("hit", !!isHit[list.gone[place]]));
  return made;
}

function summary({ own, others, isExact }, query) {
  if (!query) return [`${counted(own.length, terms.list)}.`];
  const parts = [
    own.length && `${counted(own.length, terms.list)} for a matching ${terms.owner}`,
    others.length && `${counted(others.length, own.length ? `other ${terms.list}` : terms.list)} with a matching ${terms.item}${"compared" in terms ? ", now or before" : ""}`,
  ].filter(Boolean);
  const among = which.value && which.value !== "all" ? " among those chosen" : "";
  const said = parts.length ? `${parts.join(", and ")}${among}.` : `Nothing in this page matches${among}.`;
  if (isExact || !("partial" in terms)) return [said];
  return [`${said} If that is a ${terms.owner}'s key, run `, make("code", "", `${terms.command} --${terms.owner}=${quoted(query)}`), "."];
}

async function update() {
  let data;
  try {
    data = await (unpacking ??= unpack());
  } catch {
    found.hidden = false;
    more.hidden = true;
    message.replaceChildren("This browser cannot unpack the lists. Try a newer one, or recommender show.");
    return;
  }
  const query = box.value.trim();
  found.hidden = !query && !which.value;
  document.getElementById("shown").hidden = !found.hidden;
  cards.replaceChildren();
  if (found.hidden) return;
  const result = search(data, query);
  const waiting = [...result.own, ...result.others];
  message.replaceChildren(...summary(result, query));
  showMore = () => {
    cards.append(...waiting.splice(0, AT_ONCE).map((list) => card(data, list, result.isHit)));
    more.hidden = !waiting.length;
  };
  showMore();
}

finder.addEventListener("input", update);
more.addEventListener("click", () => showMore());
finder.hidden = false;
