// Ask a running server for the bubble points of ethanol + water.
//
// node bubble_points.js [HOST:PORT]

import { connect, phaseAt, requireOk } from "./client.js";

const PRESSURE = 101325;
const FRACTIONS = [0.1, 0.3, 0.5, 0.7, 0.9];

const tde = connect(process.argv[2] ?? "localhost:50051");
try {
  const opened = await tde.openPackage({ package: { compounds: ["ethanol", "water"] } });
  const { states, uncertainty, basis, stamp } = requireOk(
    await tde.flash({
      package: opened.package,
      z: FRACTIONS.flatMap((x) => [x, 1 - x]),
      pressure: [PRESSURE],
      vaporFraction: [0],
      uncertainty: true,
    }),
  );
  console.log(`Bubble points of ethanol + water at ${PRESSURE} Pa, by ${opened.model} (${basis})`);
  console.log("  ethanol in liquid   T / K           ethanol in vapor");
  FRACTIONS.forEach((x, state) => {
    const both = (read) => [states, uncertainty].map(read).join(" ± ");
    const T = both((numbers) => numbers.temperature[state].toFixed(2));
    const y = both((numbers) => phaseAt(numbers, "Vapor", state).composition[0].toFixed(3));
    console.log(`  ${String(x).padEnd(20)}${T.padEnd(16)}${y}`);
  });
  console.log(`Archive version ${stamp.version} (${stamp.digest.slice(0, 12)}), engine ${stamp.engine}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  tde.close();
}
