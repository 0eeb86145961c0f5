// Each cause of failure, with what it takes to run it again.

import { link, make, pastable } from "./dom.mjs";
import { counted } from "./format.mjs";
import { inputButtons, shown } from "./inputs.mjs";
import { data } from "./model.mjs";
import { nothingFound } from "./overview.mjs";
import { address, notFound } from "./place.mjs";

/** @param {Record<string, string>} settings */
export function failuresView({ file }) {
  if (file) {
    const failure = data.failures.find((it) => it.file === file);
    if (!failure) return notFound("failure", file);
    return make(
      "div.whole",
      make("h1", "Failure"),
      make("p", link("#failures", "All failures")),
      failureCard(failure),
    );
  }
  const sorted = data.failures.toSorted((a, b) => Number(a.known) - Number(b.known));
  const note = sorted.length
    ? "Each cause once, with its pattern and the simplest input that shows it."
    : nothingFound();
  return make("div", make("h1", "Failures"), make("p.quiet", note), ...sorted.map(failureCard));
}

/** @param {import("./model.mjs").Failure} it */
function failureCard(it) {
  const expected = it.oracle?.breach.length
    ? make("pre", it.oracle.breach.join("\n"))
    : it.oracle && shown(it.oracle.expected);
  return make(
    "div.card.failure",
    make(
      "div.row",
      make(it.known ? "span.tag" : "span.tag.alarm", it.known ? `known ${it.kind}` : it.kind),
      link(address("failures", { file: it.file }), make("code", it.pattern || "(empty)")),
      it.flaky && make("span.tag", "flaky"),
      !it.flaky && !it.reduced && make("span.tag", "not fully reduced"),
      it.outside && make("span.tag", "outside the grammar"),
      make("span.quiet.end", counted(it.count, "failing input")),
    ),
    make(
      "div.sides",
      make("div", make("h3", "Input"), shown(it.input), inputButtons(it.input, it.file)),
      make(
        "div.expected",
        make("h3", it.oracle ? `Expected (${it.oracle.kind})` : "Expected"),
        expected ?? make("pre", "any answer"),
      ),
      make("div.actual", make("h3", "Actual"), make("pre", it.actual)),
    ),
    it.also.length > 0 &&
      make(
        "div",
        make("h3", "These fail in other ways, probably for this cause too"),
        ...it.also.map((input) => make("pre", input)),
      ),
    pastable(it.reproduce),
    it.known
      ? make("p.quiet", it.reason)
      : make(
          "details",
          make("summary.quiet", "To set it aside, add this to the campaign"),
          pastable(it.paste),
        ),
  );
}
