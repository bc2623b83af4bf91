import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { bundleProgram, writeBundle } from "../build/bundle";
import type { ReceivedRequest } from "../loopback/server";
import { stageOf } from "./answers";
import { billOf, startModel, type Bill, type Simulation } from "./simulation";
import type { Jobs, Order } from "./worker";
import { paddedSample } from "./workspaces";

type Outcome<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;
export type Reviewed<Job extends "engine" | "baseline"> = Outcome<Job> & Bill;

/** Runs jobs in processes of their own, so that the server's CPU time, which is spent here, is not counted. */
export class Lab {
  private constructor(readonly scratch: string) {}

  static async open(scratch: string): Promise<Lab> {
    await writeBundle(await bundleProgram("worker", join(__dirname, "worker.ts"), scratch));
    return new Lab(scratch);
  }

  review<Job extends "engine" | "baseline">(
    job: Job,
    tokens: number,
    simulation: Simulation,
  ): Promise<Reviewed<Job>> {
    return this.simulate(tokens, simulation, async (order, requests) => ({
      ...(await this.work(job, order)),
      ...billOf(requests),
    }));
  }

  /** A review by the engine, and then its very requests with the SDK alone. */
  reviewAndReplay(tokens: number, copies: number): Promise<Outcome<"engine"> & { transportMs: number }> {
    return this.simulate(tokens, { copies }, async (order, requests) => {
      const outcome = await this.work("engine", order);
      const stages = [...new Set(requests.map(({ task }) => stageOf(task)))].map((stage) =>
        requests.filter(({ task }) => stageOf(task) === stage).map(({ body }) => body),
      );
      await writeFile(`${order.root}.requests.json`, JSON.stringify(stages));
      return { ...outcome, transportMs: (await this.work("transport", order)).cpuMs };
    });
  }

  async work<Job extends keyof Jobs>(job: Job, order: Order): Promise<Outcome<Job>> {
    const args = [join(this.scratch, "worker.js"), job, JSON.stringify(order)];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    return JSON.parse(stdout) as Outcome<Job>;
  }

  /** `requests` grows as the server receives them. */
  private async simulate<T>(
    tokens: number,
    simulation: Simulation,
    use: (order: Order, requests: readonly ReceivedRequest[]) => Promise<T>,
  ): Promise<T> {
    const root = await paddedSample(this.scratch, tokens, simulation.copies);
    const server = await startModel(simulation);
    try {
      return await use({ root, url: server.url, pause: simulation.pause }, server.requests);
    } finally {
      await server.close();
    }
  }
}
