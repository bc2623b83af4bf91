import "./reviewing";
import "./findings";
import "./editor-models";
export { run } from "./runner";
