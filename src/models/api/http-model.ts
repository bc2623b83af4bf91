import { findModel } from "../catalogue";
import { factsOf } from "../facts";
import type { Failure, Model, ProviderId } from "../model";
import type { Api, Connection, ModelOptions } from "./api";
import { conversationsOver } from "./conversation";

export type ModelList = { value: string[] } | { failure: Failure; status?: number };
export type ListModels = (connection: Connection, signal?: AbortSignal) => Promise<ModelList>;

export function httpModel(
  provider: ProviderId,
  options: ModelOptions,
  api: Api,
  listModels?: ListModels,
): Model {
  const { id, served } = options;
  return {
    ...factsOf(options),
    provider,
    isSelfHosted: served?.isSelfHosted,
    async isListed(signal) {
      if (served?.problem || served?.isSelfHosted || !listModels) return !served?.problem;
      const list = await listModels(options, signal);
      // The catalogue stands in for a gateway that has no list.
      if ("failure" in list) return list.status === 404 && !!findModel(id) && provider === "anthropic";
      return list.value.includes(id);
    },
    open: conversationsOver(api, options),
  };
}
