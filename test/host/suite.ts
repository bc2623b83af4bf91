import "./reviewing";
import "./choosing";
import "./findings";
import "./many-findings";
import "./moved-files";
import "./editor-models";
import "./connection";
export { run } from "./runner";
