// A client made from the .proto files alone: it has no generated code, and needs no Python.

import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const definition = protoLoader.loadSync(["tde_api/v1/pure.proto", "tde_api/v1/streams.proto"], {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  enums: String,
  defaults: true,
});
const { PureService, StreamService } = grpc.loadPackageDefinition(definition).tde_api.v1;

/** Each method takes a request and gives a promise of its response. */
export function connect(address) {
  const credentials = grpc.credentials.createInsecure();
  const options = { "grpc.max_receive_message_length": 256 * 1024 * 1024, "grpc.enable_http_proxy": 0 };
  const pure = new PureService(address, credentials, options);
  const streams = new StreamService(address, credentials, options);
  const method = (service, name) => promisify(service[name]).bind(service);
  return {
    getPureProperty: method(pure, "getPureProperty"),
    openPackage: method(streams, "openPackage"),
    flash: method(streams, "flash"),
    close: () => [pure, streams].forEach((service) => service.close()),
  };
}

/** A call succeeds even if states of its batch fail, so look here before using their numbers. */
export function requireOk(batch) {
  if (batch.failures.length > 0) {
    throw new Error(batch.failures.map(({ status, message }) => `${status}: ${message}`).join("; "));
  }
  return batch;
}

/** A phase's share of the moles and its mole fractions at one state of a batch. */
export function phaseAt(states, name, state) {
  const { fraction, composition } = states.phases.find((phase) => phase.name === name);
  const width = composition.length / fraction.length;
  return { fraction: fraction[state], composition: composition.slice(state * width, (state + 1) * width) };
}
