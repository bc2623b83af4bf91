/** Who said what, under a heading. It is plain text, which Markdown, the terminal and the panel each lay out and escape. */
export interface Passage {
  heading: string;
  entries: { label: string; text: string }[];
}
