"""Property packages: flashes and mixture properties with their uncertainties."""
