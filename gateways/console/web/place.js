// Where the user is: a view and its choices, kept in the address so that it can be shared and reloaded.

export function place() {
  const [view, query] = location.hash.slice(1).split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), view };
}

export function link(view, choices = {}) {
  const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value)).toString();
  return `#${view}${query && "?"}${query}`;
}

export function choose(changes) {
  const { view, ...choices } = place();
  location.replace(link(view, { ...choices, ...changes }));
}

export function refreshNow() {
  dispatchEvent(new Event("refresh"));
}
