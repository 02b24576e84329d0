// Answers the capacity form with the same functions that `pmon plan` calls.
import { type Curve, answerQuestion, describeAnswer } from "@pmon-bench/analysis";
import { elementOf } from "./elements.js";

const form = elementOf("#planner", HTMLFormElement);
const curves = JSON.parse(elementOf("script.curves", HTMLScriptElement).text) as Curve[];

function numberIn(name: string, scale: number): number | undefined {
  const { value, valueAsNumber } = elementOf(`#planner [name=${name}]`, HTMLInputElement);
  return value === "" ? undefined : valueAsNumber * scale;
}

function answer(): ReturnType<typeof answerQuestion> {
  const invalid = form.querySelector<HTMLInputElement>("input:invalid");
  if (invalid) return { refusal: `${invalid.labels?.[0]?.textContent.trim() ?? ""}: ${invalid.validationMessage}` };
  return answerQuestion(curves, {
    latencyNs: numberIn("latency", 1),
    // The field is required, so a valid form has a number there.
    readShare: numberIn("readShare", 0.01) ?? NaN,
    demand: numberIn("demand", 1e9),
    totalDemand: numberIn("total", 1e9),
    growth: numberIn("growth", 0.01),
  });
}

const withText = (tag: string, textContent: string): HTMLElement =>
  Object.assign(document.createElement(tag), { textContent });

form.hidden = false;
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  const rows = describeAnswer(answer()).flatMap(([label, text]) => [withText("dt", label), withText("dd", text)]);
  elementOf("#answer", HTMLElement).replaceChildren(...rows);
});
