// The slider and the button that replay the growth.
"use strict";

const REPLAY_MILLISECONDS = Math.min(12000, 400 * lastStep);

class Replay {
  constructor(goTo) {
    Object.assign(this, { goTo, slider: byId("step"), button: byId("play"), frame: null });
    this.slider.oninput = () => this.jumpTo(this.slider.valueAsNumber);
    this.button.onclick = () => (this.frame === null ? this.play() : this.pause());
    byId("events-along")?.append(...events.map((event) => this.mark(event)));
  }

  /** An event's mark over the slider. The panel lists the events for the keyboard. */
  mark(event) {
    const { first, last, text, colour } = event;
    const made = element("span", { title: `${text} (${stepsOf(event)})` });
    const [start, end] = [Math.min(first, last), last].map((step) => (100 * step) / lastStep);
    Object.assign(made.style, { left: `${start}%`, width: `${end - start}%`, background: colour });
    if (last <= first) made.style.zIndex = 1; // A longer event beside it must not hide it.
    made.onclick = () => this.jumpTo(last);
    return made;
  }

  jumpTo(step) {
    this.pause();
    this.goTo(step);
  }

  play() {
    const [first, began] = [this.slider.valueAsNumber % lastStep, performance.now()];
    const advance = () => {
      const steps = Math.floor(((performance.now() - began) / REPLAY_MILLISECONDS) * lastStep);
      this.frame = requestAnimationFrame(advance);
      this.slider.value = first + steps;
      this.goTo(this.slider.valueAsNumber);
      if (first + steps >= lastStep) this.pause();
    };
    this.button.textContent = "Pause";
    advance();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.button.textContent = "Replay";
  }

  show(step) {
    const count = linksAt(step).length;
    const lost = bornBy(links, step) - count;
    const sizes = [counted(bornBy(genes, step), "gene"), counted(count, "link")];
    if (lost) sizes.push(`${formatted(lost)} lost`);
    const moment = [`Step ${formatted(step)}`, ...sizes].join(" · ");
    if (events.length) byId("event-now").textContent = eventAt(step)?.text ?? "";
    this.slider.value = step;
    this.slider.ariaValueText = byId("moment").textContent = moment;
  }
}
