// The Node client against a running server, which scripts/check_examples.py provides.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { after, test } from "node:test";
import grpc from "@grpc/grpc-js";
import { connect, phaseAt, requireOk } from "./client.js";

const address = process.env.TDE_TEST_SERVER;
assert.ok(address, "TDE_TEST_SERVER must give a server's HOST:PORT");
const tde = connect(address);
after(() => tde.close());

const handle = { compounds: ["ethanol", "water"] };
const example = (server) => spawnSync(process.execPath, ["bubble_points.js", server], { encoding: "utf8" });

function assertNear(found, expected, tolerance) {
  assert.ok(Math.abs(found - expected) <= tolerance, `${found} is not within ${tolerance} of ${expected}`);
}

test("the example prints the server's numbers and its stamp", async () => {
  const { status, stdout, stderr } = example(address);
  console.log(stdout);
  assert.equal(status, 0, stderr);
  const { states, stamp } = await tde.flash({ package: handle, z: [3, 7], pressure: [101325], vaporFraction: [0] });
  assert.match(stdout, new RegExp(`0\\.3 +${states.temperature[0].toFixed(2)} ±`));
  assert.ok(stdout.includes(`${stamp.version} (${stamp.digest.slice(0, 12)})`));
  assert.match(stamp.digest, /^[0-9a-f]{64}$/);
});

test("without a server the example prints no numbers", async () => {
  const gone = createServer().listen(0, "127.0.0.1");
  await once(gone, "listening");
  const { port } = gone.address();
  await once(gone.close(), "close");
  const { status, stdout, stderr } = example(`127.0.0.1:${port}`);
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /UNAVAILABLE/);
});

test("water's vapor pressure is that of IAPWS-95's verification table, within 0.1 %", async () => {
  const { compound, values } = await tde.getPureProperty({
    compound: "7732-18-5",
    property: "vaporPressure",
    temperature: [275, 450, 625],
  });
  assert.equal(compound.formula, "H2O");
  [698.451167, 932203.564, 16908269.3].forEach((p, i) => assertNear(requireOk(values).value[i], p, 1e-3 * p));
});

test("ethanol + water has its known azeotrope, at 0.894 and 351.3 K", async () => {
  const { states } = requireOk(
    await tde.flash({ package: handle, z: [0.894, 0.106], pressure: [101325], vaporFraction: [0] }),
  );
  assertNear(states.temperature[0], 351.3, 0.3);
  assertNear(phaseAt(states, "Vapor", 0).composition[0], 0.894, 0.01);
});

test("each state of a batch closes its mass balance, and comes back from its enthalpy", async () => {
  const ethanol = Array.from({ length: 1000 }, (_, i) => 0.05 + 0.0007 * i);
  const feed = { package: handle, z: ethanol.flatMap((x) => [x, 1 - x]), pressure: [101325] };
  const { states } = requireOk(await tde.flash({ ...feed, vaporFraction: [0.4] }));
  const again = requireOk(await tde.flash({ ...feed, enthalpy: states.enthalpy })).states;
  ethanol.forEach((z, state) => {
    const [vapor, liquid] = ["Vapor", "Liquid"].map((name) => phaseAt(states, name, state));
    assertNear(vapor.fraction * vapor.composition[0] + liquid.fraction * liquid.composition[0], z, 1e-9);
    assertNear(again.vaporFraction[state], 0.4, 1e-6);
  });
});

test("a failed state has a status and no number, and spoils no other", async () => {
  const batch = await tde.flash({ package: handle, z: [1, 1], temperature: [350, -1], pressure: [1e5] });
  assert.deepEqual(batch.status, ["STATUS_OK", "STATUS_INVALID_STATE"]);
  assert.deepEqual(batch.states.enthalpy.map(Number.isNaN), [false, true]);
  assert.throws(() => requireOk(batch), /STATUS_INVALID_STATE/);
});

test("a failed call has its gRPC code and a message that names the cause", async () => {
  await assert.rejects(tde.openPackage({ package: { compounds: ["tolune"] } }), {
    code: grpc.status.NOT_FOUND,
    details: /tolune/,
  });
});
