"use strict";

/** @typedef {{x: number, y: number, text: string}} Tip */

/** How far, in pixels, the pointer may be from the value it shows. */
const REACH = 30;

/** @type {WeakMap<SVGElement, Tip[]>} */
const parsedTips = new WeakMap();

/**
 * The values of one curve. Each line of `data-tips` holds x, y and the text.
 * @param {SVGElement} curve
 * @returns {Tip[]}
 */
function tipsOf(curve) {
  let tips = parsedTips.get(curve);
  if (!tips) {
    const name = curve.dataset.name ? `${curve.dataset.name}\n` : "";
    tips = (curve.dataset.tips ?? "").split("\n").map((line) => {
      const [x, y, ...words] = line.split(" ");
      return { x: Number(x), y: Number(y), text: name + words.join(" ") };
    });
    parsedTips.set(curve, tips);
  }
  return tips;
}

/**
 * The visible value nearest to the pointer, with its place on the screen.
 * @param {MouseEvent} event
 * @returns {Tip | undefined}
 */
function nearestTip(event) {
  const svg = event.target instanceof Element ? event.target.closest("svg") : null;
  const toScreen = svg?.getScreenCTM();
  if (!svg || !toScreen) return undefined;
  let nearest;
  let least = REACH;
  for (const curve of svg.querySelectorAll("g")) {
    if (!curve.dataset.tips || curve.classList.contains("off")) continue;
    for (const tip of tipsOf(curve)) {
      const x = tip.x * toScreen.a + toScreen.e;
      const y = tip.y * toScreen.d + toScreen.f;
      const distance = Math.hypot(x - event.clientX, y - event.clientY);
      if (distance <= least) [nearest, least] = [{ x, y, text: tip.text }, distance];
    }
  }
  return nearest;
}

/** @param {HTMLElement} box */
function showValuesOnHover(box) {
  /** @param {MouseEvent} event */
  const update = (event) => {
    const tip = nearestTip(event);
    box.hidden = !tip;
    if (!tip) return;
    box.textContent = tip.text;
    box.style.left = "0";
    const widest = document.documentElement.clientWidth - box.offsetWidth - 4;
    box.style.left = `${Math.max(4, Math.min(tip.x - box.offsetWidth / 2, widest))}px`;
    box.style.top = `${Math.max(4, tip.y - box.offsetHeight - 8)}px`;
  };
  document.addEventListener("pointermove", update);
  document.addEventListener("pointerdown", update);
  document.addEventListener("scroll", () => (box.hidden = true));
}

/** @param {HTMLElement} panel */
function connectSwitches(panel) {
  const switches = [...panel.querySelectorAll("input")];
  const apply = () => {
    for (const { value, checked } of switches) {
      for (const part of document.querySelectorAll(`[data-loudspeaker="${value}"]`)) {
        part.classList.toggle("off", !checked);
      }
    }
  };
  panel.addEventListener("change", apply);
  for (const button of panel.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      for (const box of switches) box.checked = button.value === "all";
      apply();
    });
  }
}

const tipBox = document.getElementById("tip");
if (tipBox) showValuesOnHover(tipBox);
const switchPanel = document.getElementById("loudspeaker-switches");
if (switchPanel) connectSwitches(switchPanel);
// On a phone the open menus would push the verdicts off the first screen.
if (matchMedia("(max-width: 60rem)").matches) {
  for (const menu of document.querySelectorAll("details")) menu.open = false;
}
