// Lint rules that hold scripts and style sheets to the oldest browsers that we support, from MDN's compatibility data.

import { createRequire } from "node:module";

const data = createRequire(import.meta.url)("@mdn/browser-compat-data");

export const OLDEST = { chrome: 120, edge: 120, firefox: 121, safari: 16.4 };

// Instance members are known by name alone, so we look only at the interfaces that a page like ours handles.
const HANDLED =
  /^(Abort|Animation$|Blob|Canvas|Clipboard$|CSSStyleSheet|Document$|Element|Event|History|HTML\w*Element|ImageData|\w*(Keyboard|Mouse|Pointer|Wheel)Event|Navigator$|Node|Path2D|ReadableStream$|Response|ShadowRoot|SVG\w*Element|URL|WebSocket$|Window$)/;

// Members of our own objects that a newer browser happens to have as well.
const OUR_NAMES = ["config", "keyboard", "resize", "take"];

/** Whether every one of the oldest browsers has a feature of the data, unprefixed and without a flag. */
function isSupported(feature) {
  const since = (browser) =>
    [feature.__compat.support[browser]]
      .flat()
      .filter((entry) => entry.version_added && !(entry.flags || entry.prefix || entry.alternative_name))
      .map((entry) => parseFloat(entry.version_added.replace("≤", "")));
  return Object.entries(OLDEST).every(([browser, oldest]) => since(browser).some((first) => first <= oldest));
}

const children = (feature) => Object.entries(feature).filter(([, child]) => child.__compat);

const owners = [...children(data.javascript.builtins), ...children(data.api)];

const members = owners.flatMap(([owner, feature]) =>
  children(feature).map(([key, member]) => ({
    owner,
    name: key.replace(/_static$/, "").replace(/(.*)_event$/, "on$1"),
    isHandled: owner in data.javascript.builtins || HANDLED.test(owner),
    supported: isSupported(member),
  })),
);

const message = `It is missing from one of ${Object.entries(OLDEST).flat().join(" ")}.`;
const safeNames = new Set([
  ...OUR_NAMES,
  ...members.filter((member) => member.supported).map((member) => member.name),
]);
const missing = members.filter((member) => member.isHandled && !member.supported);
const unsafeNames = new Set(missing.map((member) => member.name).filter((name) => !safeNames.has(name)));

const globals = [
  ...owners.filter(([, feature]) => !isSupported(feature)).map(([name]) => name),
  ...missing.filter((member) => member.owner === "Window").map((member) => member.name),
];

export const scriptRules = {
  "no-restricted-globals": ["error", ...[...new Set(globals)].map((name) => ({ name, message }))],
  "no-restricted-properties": [
    "error",
    ...[...unsafeNames].map((property) => ({
      property,
      message: `${message} If it is ours, see OUR_NAMES.`,
    })),
    ...missing
      .filter((member) => !unsafeNames.has(member.name))
      .map((member) => ({ object: member.owner, property: member.name, message })),
  ],
  "no-restricted-syntax": [
    "error",
    {
      // The iterator helpers share their names with the methods of arrays.
      selector:
        "MemberExpression[property.name!='next'] > CallExpression.object[arguments.length=0] > " +
        "MemberExpression.callee[property.name=/^(keys|values|entries)$/]",
      message: `Spread the iterator into an array first. ${message}`,
    },
  ],
};

export const styleRules = {
  // The oldest browsers have all that every browser had in 2022, and these. Look up an addition on MDN.
  "css/use-baseline": [
    "error",
    {
      available: 2022,
      allowAtRules: ["container"],
      allowFunctions: ["color-mix", "fit-content"],
      allowProperties: ["accent-color", "container-type", "outline"],
      allowSelectors: ["has"],
    },
  ],
  "no-restricted-syntax": [
    "error",
    { selector: "Rule :matches(Rule, Atrule)", message: `Do not nest. ${message}` },
  ],
};

/** The attributes of HTML that one of the oldest browsers lacks. */
export const missingAttributes = children(data.html.global_attributes).flatMap(([name, attribute]) =>
  isSupported(attribute) ? [] : name,
);
