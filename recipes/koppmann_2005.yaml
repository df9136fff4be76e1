# Koppmann et al. (2005), Table 7, on an invented pattern. The table multiplies all of the carbon by the ratio,
# which is a co2_share of 1. Its charcoal row is given as carbon, since it exceeds that row's dry matter.
input:
  path: data/koppmann_1999.nc
  seasons: uniform
factors:
  - method: carbon-ratio
    fuel_carbon_percent: 45
    co2_share: 1
    co_to_co2:
      tropical_forest: 0.109
      extratropical_forest: 0.112
      savanna: 0.062
      biofuel: 0.083
      charcoal_burning: 0.20
      agricultural_residue: 0.072
species: [CO]
mass_basis:
  CO: C
output:
  directory: out/koppmann_2005
