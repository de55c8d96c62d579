"""Start a server, and ask it about water and ethanol over gRPC."""

import shutil
import subprocess
import sys
import sysconfig

import tde_client


def ask(address: str) -> None:
    with tde_client.connect(address) as tde:
        pressure = tde.pure("ethanol", "vaporPressure", T=350.0)
        print(f"\nVapor pressure of ethanol at 350 K: {pressure.value:.0f} ± {pressure.uncertainty:.0f} Pa")

        package = tde.package(["water", "ethanol"])
        fractions = [0.1, 0.3, 0.5, 0.7, 0.9]
        z = [[1 - x, x] for x in fractions]
        bubble = package.flash(z=z, p=101325.0, vapor_fraction=0.0, uncertainty=True)

    print(f"\nBubble points of water + ethanol at 101325 Pa, by {package.model} (basis: {bubble.basis})")
    print("  ethanol in liquid   T / K           ethanol in vapor")
    doubt = bubble.uncertainty
    vapor, vapor_doubt = (states.phases[0].composition[:, 1] for states in (bubble, doubt))
    for x, T, T_doubt, y, y_doubt in zip(fractions, bubble.T, doubt.T, vapor, vapor_doubt, strict=True):
        print(f"  {x:<20}{T:.2f} ± {T_doubt:.2f}   {y:.3f} ± {y_doubt:.3f}")
    stamp = bubble.stamp
    print(f"\n± is the 95 % uncertainty. Archive version {stamp.version} ({stamp.digest[:12]}).")
    if bubble.basis == "pre-evaluated":
        print("This model came with the package. `tde-update import nist` brings the measurements behind it.")


def main() -> None:
    command = shutil.which("tde-server", path=sysconfig.get_path("scripts")) or "tde-server"
    with subprocess.Popen([command, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stdout.readline().strip()
            if not greeting:
                sys.exit("The server did not start; its message is above.")
            print(greeting, flush=True)
            ask(greeting.split()[-1])
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
