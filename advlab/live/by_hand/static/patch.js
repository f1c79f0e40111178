// Bringing elements up to date in place. The browser then lays out and paints only what has changed.

/** Like `replaceChildren`, for children without listeners. @param {Element} parent @param {(Node | string)[]} wanted */
export function patch(parent, ...wanted) {
  const present = [...parent.childNodes];
  wanted.forEach((each, at) => {
    const [old, fresh] = /** @type {any[]} */ ([
      present[at],
      typeof each === "string" ? new Text(each) : each,
    ]);
    if (!old) parent.append(fresh);
    else if (old.isEqualNode(fresh)) return;
    else if (old.nodeName !== fresh.nodeName || old instanceof Text) old.replaceWith(fresh);
    else {
      for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      for (const name of fresh.getAttributeNames()) setAttribute(old, name, fresh.getAttribute(name));
      patch(old, ...fresh.childNodes);
    }
  });
  for (const extra of present.slice(wanted.length)) extra.remove();
}

/** @param {Element} node @param {string} name @param {string} value */
function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}
