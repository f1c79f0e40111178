// An exercise on By hand: whether it holds, and the link to hand in. exercises.py judges alike.

import { readPoints, readWork, writePoints, writeWork } from "../../by_hand/static/codes.js";
import { isSmall } from "../../by_hand/static/link.js";
import { parseFraction } from "../../by_hand/static/maths/fractions.js";
import { classesOf, makeProblem } from "../../by_hand/static/maths/groups.js";
import { mark, NO_WORK } from "../../by_hand/static/maths/marking.js";
import { simplex } from "../../by_hand/static/maths/simplex.js";
import { copy } from "../../by_hand/static/views/parts.js";
import { changeDetector, html, setAddress } from "../../static/dom.js";
import { epsText } from "../../static/numbers.js";

const PAUSE_MS = 350; // Safari allows a hundred changes of address in 30 s

/**
 * Each thing that is asked for, and whether it holds.
 * @param {Values} exercise @param {import("../../by_hand/static/link.js").State} state
 * @returns {[boolean, string][]}
 */
export function judge({ find, goals, points: count, classes }, state) {
  const least = (setting) => simplex(makeProblem({ ...state, ...setting })).at(-1).error;
  const lines = [];
  if (find) {
    const [{ attack, classifier }, best] = [mark(makeProblem(state), state.work), least({})];
    const line = ({ bound, mistakes }, words, better) => {
      const holds = Boolean(bound) && !bound.compare(best);
      return [holds, mistakes[0]?.text ?? `${words} ${bound}. ${holds ? "That is the best." : better}`];
    };
    if (find !== "potentials") lines.push(line(attack, "Your attack forces", "More is possible."));
    if (find !== "attack") lines.push(line(classifier, "Your classifier loses at most", "Less is possible."));
  }
  const has = (wanted, found, noun) =>
    wanted && lines.push([wanted === found, `${wanted} ${noun}: you have ${found}.`]);
  has(count, state.points.length, "points");
  has(classes, classesOf(state.points).length, "classes");
  for (const { error, ...setting } of goals) {
    const [found, { eps, norm, order }] = [least(setting), setting];
    const balls = `${norm === "l2" ? "round" : "square"} balls${order ? `, order ${order}` : ""}`;
    lines.push([
      state.points.length > 0 && !found.compare(parseFraction(error)),
      `An error of ${error} at ε = ${epsText(eps)} (${balls}): you have ${found}.`,
    ]);
  }
  return /** @type {[boolean, string][]} */ (lines);
}

/** The browser may refuse its storage, as in a sandboxed frame. The address still has the work. */
function storage(act) {
  try {
    return act(localStorage);
  } catch {
    return null;
  }
}

/** @param {import("../../by_hand/static/main.js").ByHand} page @param {Values} screen @param {HTMLElement} place */
export function setExercise(page, screen, place) {
  const { exercise } = screen.picture;
  const { lesson, step } = screen.place;
  const key = `advlab ${lesson} ${step} ${exercise.given}`;
  const query = () => {
    const work = writeWork(page.state.work);
    const points = exercise.find ? exercise.given : writePoints(page.state.points);
    return String(new URLSearchParams({ lesson, step, ...(work && exercise.find ? { work } : {}), points }));
  };

  const arrived = new URLSearchParams(screen.query);
  const saved =
    arrived.has("points") || arrived.has("work")
      ? arrived
      : new URLSearchParams(storage((kept) => kept.getItem(key)) ?? "");
  try {
    if (saved.has("points") || saved.has("work")) {
      const points = readPoints(saved.get("points") ?? "");
      if (exercise.find ? saved.get("points") !== exercise.given : !isSmall(points))
        throw new Error("it was made for other points");
      const work = saved.has("work") ? readWork(saved.get("work"), points.length) : NO_WORK;
      page.change(exercise.find ? { work } : { data: "draw", points });
      page.picture.fit();
    }
  } catch (error) {
    page.notify(`**The work in this link is not shown:** ${error.message}.`);
  }

  const [list, differs] = [html("div", { role: "status" }), changeDetector()];
  const hand = html("button", {}, "Copy the link to hand in");
  hand.onclick = () => copy(page, hand, `${location.href.split(/[?#]/)[0]}?${query()}`);
  place.append(list, hand);
  if (!storage(() => true))
    place.append(
      html("p", {}, "Nothing can be stored here, so copy the link before you leave. It holds your work."),
    );
  const show = () => {
    const lines = judge(exercise, page.state);
    if (!differs(String(lines))) return;
    const all = lines.every(([holds]) => holds);
    list.className = all ? "result right" : "result";
    const items = lines.map(([holds, text]) => html("p", {}, `${holds ? "✓" : "✗"} ${text}`));
    list.replaceChildren(html("b", {}, all ? "It holds." : "It does not hold yet."), ...items);
  };
  let [timer, written] = [0, saved === arrived || !saved.has("points") ? query() : ""];
  const write = () => {
    timer = 0;
    if (!place.isConnected || written === query()) return;
    setAddress((written = query()));
    timer = setTimeout(write, PAUSE_MS);
  };
  page.host.onChange = () => {
    show();
    storage((kept) => kept.setItem(key, query()));
    if (!timer) write();
  };
  show();
  write();
}
