"""The services that follow CAPE-OPEN Thermo 1.1."""
