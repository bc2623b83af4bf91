import * as z from "zod";

/** Lines count from 1, and both ends are included. */
export const LineRange = z.object({ start: z.int(), end: z.int() });
export type LineRange = z.infer<typeof LineRange>;
