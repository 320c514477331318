// Live: the standard's verdict while someone moves a panel, a loudspeaker or the microphone.

import { bandsOf, byStrength, isTooStrong, noiseChart, octavesOf, reflectionChart, responseChart } from "./charts.js";
import { h } from "./dom.js";
import { drawing, raysOf, thingsOf } from "./drawing.js";
import { badge, button, card, check, empty, jobNotes, more, notice, picker, problem, prose, standardField, table, textField, tile, toggled, waiting } from "./parts.js";
import { act, choices, choose, chosenOf, isRunning, start, state, stop } from "./store.js";
import { isConnected, needsDevice } from "./view-setup.js";
import { capital, counted, fixed, hertz, origin } from "./words.js";

/** @type {(round: {findings: Finding[]} | null, quantity: string, name?: string) => Finding | undefined} */
const findingOf = (round, quantity, name) => round?.findings.find((it) => it.quantity === quantity && (!name || it.loudspeaker === name));

/** @type {(room: Room) => string[]} */
function sweptOf(room) {
  const names = room.loudspeakers.filter((it) => !it.lfe).map((it) => it.name);
  const chosen = isRunning("live") ? (state.job.task?.loudspeakers ?? []) : choices.live.filter((it) => names.includes(it));
  return chosen.length ? chosen : names.slice(0, 1);
}

/** @type {(survey: Survey, loudspeakers: string[]) => unknown} */
const sweep = ({ room, standing }, loudspeakers) =>
  start({ kind: "live", loudspeakers, corrected: choices.corrected && standing.corrected !== null, standard: chosenOf(room.geometry).id });

/** @type {(survey: Survey) => Child} */
function controls(survey) {
  const { room, standing } = survey;
  const swept = sweptOf(room);
  const again = (loudspeakers = swept) => isRunning("live") && sweep(survey, loudspeakers);
  const pick = (/** @type {string} */ name) => {
    const order = room.loudspeakers.map((it) => it.name);
    const live = toggled(swept, name, 2).sort((a, b) => order.indexOf(a) - order.indexOf(b));
    if (!live.length) return;
    choose({ live });
    again(live);
  };
  return h("section.card.controls", {},
    h("div.field", {}, h("span", {}, "One loudspeaker, or a pair"), picker("chips", "Loudspeakers", room.loudspeakers.filter((it) => !it.lfe).map((it) => [it.name, it.name]), swept, pick)),
    standardField(room.geometry, again),
    standing.corrected && check("Through the EQ", choices.corrected, (corrected) => [choose({ corrected }), again()]),
    h("div.row.last", {},
      survey.frozen && button("Unfreeze", () => act("freeze", "note", { note: "thaw" }), { class: "quiet" }),
      button("Freeze", () => act("freeze", "note", { note: "freeze" }), { id: "freeze", icon: "freeze", disabled: !roundNow(), title: "Keep these curves, to compare with" }),
      isRunning("live") ? button("Stop", stop, { icon: "stop" })
        : button("Start sweeping", () => sweep(survey, swept), { id: "sweep", class: "primary", icon: "play", disabled: !isConnected(survey) })));
}

/** @type {(round: Round, frozen: Round | null) => Child} */
function pairTiles(round, frozen) {
  const { pair, channels } = round;
  if (!pair) return null;
  const [first, second] = channels.map((it) => it.name);
  const then = frozen?.channels.map((it) => it.name).join() === [first, second].join() ? frozen.pair : null;
  /** @type {(key: "further_cm" | "louder_db", unit: string, words: string[], quantity: string) => VNode} */
  const difference = (key, unit, [more, less], quantity) => {
    const [now, was, finding] = [pair[key], then?.[key] ?? null, findingOf(round, quantity)];
    const change = now === null || was === null ? null : now - was;
    return tile(now === null ? `${second} against ${first}` : `${second} is ${now < 0 ? less : more} than ${first} by`, now === null ? "–" : `${fixed(Math.abs(now))} ${unit}`,
      [finding && badge(finding.verdict), change !== null
        && (Math.abs(change) < 0.05 ? "as when frozen" : `${fixed(Math.abs(change))} ${unit} ${change < 0 ? less : more} than frozen`)], key);
  };
  const spread = findingOf(round, "front-spread");
  return [
    difference("further_cm", "cm", ["further", "nearer"], "arrival-spread"), difference("louder_db", "dB", ["louder", "softer"], "level-spread"),
    spread && tile("Their responses differ most by", spread.measured?.split(" ± ")[0] ?? "–", [badge(spread.verdict), spread.measured?.match(/at .*/)?.[0]]),
  ];
}

/** @type {(round: Round, frozen: Round | null, name: string) => Child} */
function responseTile(round, frozen, name) {
  const [now, was] = [round, frozen].map((it) => findingOf(it, "room-response", name));
  const outside = (/** @type {Finding} */ it) => it.points.filter((point) => point.verdict === "fail").length;
  return now && tile(`${name}, outside the mask`, counted(outside(now), "band"), [badge(now.verdict), was && `was ${outside(was)}`]);
}

/** @type {(round: Round, frozen: Round | null, name: string) => Child} */
function reflectionTile(round, frozen, name) {
  const [now, was] = [round, frozen].map((it) => it?.channels.find((channel) => channel.name === name));
  const strongest = (/** @type {Heard} */ it) => (it.reflections.length ? `${fixed(byStrength(it.reflections)[0].level_db)} dB` : "none");
  const finding = findingOf(round, "reflection-level", name);
  const words = now && finding?.measured !== null ? capital(strongest(now)) : "–";
  return tile(`${name}, the strongest`, words, [finding && badge(finding.verdict), was && `was ${strongest(was)}`], `reflection-${name}`);
}

/** @type {(survey: Survey, round: Round) => Child} */
function curves({ room, frozen: stored }, round) {
  const frozen = stored?.simulated === round.simulated ? stored : null;
  /** @type {(pointsOf: (channel: Heard) => Points) => Series[]} */
  const ghosts = (pointsOf) => frozen?.channels.map((it, index) => ({ name: `${it.name}, frozen`, index, style: "ghost", points: pointsOf(it) })) ?? [];
  const judged = (/** @type {Heard} */ it) => bandsOf(findingOf(frozen, "room-response", it.name), 0).points;
  const doubts = [...new Set(round.findings.flatMap((it) => (it.verdict === "inconclusive" && it.reason) || []))];
  const { channels } = round;
  const early = findingOf(round, "reflection-level");
  const listed = channels.flatMap(({ name, reflections }) => reflections.map((it) => ({ name, it }))).sort((a, b) => b.it.level_db - a.it.level_db).slice(0, 6);
  const rays = channels.flatMap((it) => raysOf(room, it.name, it.reflections.filter((found) => isTooStrong(early, found))));
  const isLive = isRunning("live") && !state.job.missed && !state.job.progress;
  return h("div.stack", { id: "round", class: !isLive && "past", "data-ended": round.ended_ms },
    round.pair && h("div.tiles", {}, pairTiles(round, frozen)),
    round.pair?.opposed && notice("bad", "These two have opposite polarity. Check their cables."),
    h("div.columns.even", {},
      card("Response", h("span.small.muted", {}, isLive ? "Live, and a guide only" : "The last sweep, no longer live"),
        h("div.tiles", {}, channels.map((it) => responseTile(round, frozen, it.name))),
        responseChart(findingOf(round, "room-response"), [...ghosts(judged), ...channels.flatMap((it, index) => /** @type {Series[]} */ (
          [{ index, style: "fine", points: it.curve }, bandsOf(findingOf(round, "room-response", it.name), index, it.name)]))])),
      card("Early reflections", null,
        h("div.tiles", {}, channels.map((it) => reflectionTile(round, frozen, it.name))),
        reflectionChart(early, [...ghosts((it) => it.envelope), ...channels.map((it, index) => ({ name: it.name, index, points: it.envelope }))],
          channels.map((it) => [it.name, it.reflections])))),
    more("Why something is inconclusive", doubts),
    card("Where the reflections come from", null, h("div.columns.even", {},
      listed.length ? table(["From", "After", "Level", "By way of"], listed.map(({ name, it }) =>
        [name, `${fixed(it.delay_ms)} ms`, isTooStrong(early, it) ? badge("fail", `${fixed(it.level_db)} dB`) : `${fixed(it.level_db)} dB`, capital(origin(it))]), "reflections")
        : h("p.muted", {}, "No early reflection stands out."),
      h("div", {}, drawing(room, { things: thingsOf(room, (it) => (it.kind === "seat" || channels.some(({ name }) => name === it.name) ? undefined : "faint")), rays, height: 300 }),
        h("p.small.muted", {}, "The paths hold for a microphone at the seat, and for the places under Room.")))));
}

/** @type {(group: Spot[]) => Child} */
function spotTable(group) {
  const [{ channels, correction, simulated }] = group;
  const dip = (/** @type {Spot} */ it) => (it.deepest_hz ? `${fixed(it.deepest_db)} dB at ${hertz(it.deepest_hz)}` : "None");
  return h("div.stack", {},
    h("h3", {}, `From ${channels.map((it) => it[0]).join(" and ")}${correction ? ", through the EQ" : ""}${simulated ? ", simulated" : ""}`),
    table(["Spot", "Bass that EQ cannot fill", "Deepest dip under the mask", "Outside the mask in all", "Strongest reflection", ""], group.map((it, rank) => [
      h("div.row", {}, h("b", {}, it.name), rank === 0 && group.length > 1 && badge("pass", "Best")), `${fixed(it.unmendable_db)} dB`, dip(it), `${fixed(it.outside_db)} dB`,
      it.reflection_db === null ? "None" : `${fixed(it.reflection_db)} dB`,
      button("Remove", () => act("spots", "note", { note: "forget", name: it.name }), { class: "quiet", "aria-label": `Remove ${it.name}` })]), "spots cards"),
    group.length > 1 && responseChart(findingOf(roundNow(), "room-response"), group.slice(0, 6).map((it, index) => ({ name: `${it.name} (${it.channels[0][0]})`, index, style: "bands", points: it.channels[0][1] })), 260));
}

const roundNow = () => (state.reading && "channels" in state.reading ? state.reading : null);

/** @type {(survey: Survey) => Child} */
function sweeps(survey) {
  const round = roundNow();
  const keep = () => act("spots", "note", { note: "keep", name: choices.spotName }).then((isKept) => isKept && choose({ spotName: "" }));
  return [
    controls(survey), needsDevice(survey), jobNotes("live"), problem("freeze"),
    state.job.missed && notice("doubt", prose(`the last sweep is left out: ${state.job.missed}`)),
    round ? curves(survey, round)
      : isRunning("live") ? empty("live", "Finding a good level", waiting("The first curve comes in a few seconds."))
        : empty("live", "Watch the verdict while you work", h("p.muted", {}, "Put the microphone at the seat and start. Then move a panel or a loudspeaker, and see what it does.")),
    (round || survey.spots.length > 0) && card("Compare seats", null,
      h("p.muted", {}, "Hold the microphone still at a seat for two sweeps, and keep the spot. The best is the one with the least bass missing, because an EQ can cut a peak but cannot fill a dip."),
      h("div.fields.ends", {}, textField("Name of this spot", choices.spotName, (spotName) => choose({ spotName }), { id: "spot-name", placeholder: "Optional" }),
        button("Keep this spot", keep, { id: "keep", icon: "pin", disabled: !round })),
      problem("spots"), survey.spots.map(spotTable)),
  ];
}

/** @type {(input: Input) => Child} */
function spectrum(input) {
  const { calibrated, tones } = input;
  const binding = input.findings.filter((it) => !it.advisory);
  const rating = binding.find((it) => it.quantity === "noise-rating");
  const unit = calibrated ? "dB" : "dBFS";
  return h("div.stack", { id: "spectrum", class: !isRunning("listen") && "past" },
    !calibrated && notice("doubt", "The microphone is not calibrated for this input, so there are no NR curves and no verdict. Calibrate it under ", h("a", { href: "#setup" }, "Set-up"), "."),
    h("div.tiles", {},
      tile("Noise rating", input.nr === null ? "–" : `NR ${fixed(input.nr)}`, binding.map((it) => [badge(it.verdict), it.limit]), "nr"),
      tile("Level", input.level_a_db === null ? "–" : `${fixed(input.level_a_db)} ${calibrated ? "dB(A)" : "dBFS(A)"}`, input.clipped ? badge("fail", "Clipping") : input.peak_dbfs === null ? badge("fail", "Digital silence") : input.estimated && "An estimate"),
      tile("Audible tones", tones.length ? hertz(tones[0].freq_hz) : "None", tones.map((it, index) => (index ? hertz(it.freq_hz) : `${fixed(it.level_db, 0)} ${unit}`)).join(", also "), "tones")),
    card("Spectrum", h("span.small.muted", {}, isRunning("listen") ? "Averaged over the last second or two" : "No longer live"),
      noiseChart(rating, [{ name: "1/24 octave", index: 0, style: "fine", points: input.lines }, octavesOf(input.octaves, 0, "Octaves", rating)], { tones, calibrated, height: 420 })));
}

/** @type {(survey: Survey) => Child} */
function noise(survey) {
  const input = state.reading && "lines" in state.reading ? state.reading : null;
  const listen = () => start({ kind: "listen", standard: chosenOf(survey.room.geometry).id });
  return [
    h("section.card.controls", {}, h("p.muted", {}, "Nothing plays. Switch fans, lights and amplifiers off one by one, and see what falls."),
      standardField(survey.room.geometry, () => isRunning("listen") && listen()),
      isRunning("listen") ? button("Stop", stop, { icon: "stop", class: "last" })
        : button("Start listening", listen, { id: "listen", class: "primary last", icon: "measure", disabled: !isConnected(survey) })),
    needsDevice(survey), jobNotes("listen"),
    input ? spectrum(input) : empty("measure", "Hunt down the noise", h("p.muted", {}, "You will see the room’s noise on the NR curves, with hum and whines marked.")),
  ];
}

/** @type {(survey: Survey, catalogue: Catalogue, tab: string) => Child} */
export function liveView(survey, _, tab) {
  const link = (/** @type {string} */ id, /** @type {string} */ name) => h("a", { href: `#live${id && `/${id}`}`, "aria-current": tab === id ? "page" : null }, name);
  return [h("nav.tabs", { "aria-label": "Live" }, link("", "Loudspeakers"), link("noise", "Noise")), tab === "noise" ? noise(survey) : sweeps(survey)];
}
