import { byId, setVisible } from "./dom";

/** The slider through an ended session. An open one always shows its latest advice. */
export class Review {
  private readonly slider = byId("step", HTMLInputElement);
  /** Unset at the last step. */
  private chosenStep: number | undefined;

  constructor(onChange: () => void) {
    const choose = (change: number): void => {
      const step = Math.max(this.slider.valueAsNumber + change, 1);
      this.chosenStep = step < Number(this.slider.max) ? step : undefined;
      onChange();
    };
    this.slider.addEventListener("input", () => choose(0));
    byId("step-back", HTMLElement).addEventListener("click", () => choose(-1));
    byId("step-on", HTMLElement).addEventListener("click", () => choose(1));
  }

  get atEnd(): boolean {
    return this.chosenStep === undefined;
  }

  reset(): void {
    this.chosenStep = undefined;
  }

  /** Shows the slider if the session has ended, and returns the step to show. */
  update(stepCount: number, ended: boolean): number {
    if (!ended) this.reset();
    const step = Math.min(this.chosenStep ?? stepCount, stepCount);
    setVisible("review", ended && stepCount > 1);
    this.slider.max = String(stepCount);
    this.slider.value = String(step);
    return step;
  }
}
