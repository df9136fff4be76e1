# Atherton: NOx from fuel nitrogen, and CO and hydrocarbons by ratio to CO2.
# The dry matter is what the paper's tables imply, on an invented pattern.
input:
  path: data/atherton_1999.nc
  seasons: [atherton, uniform]   # Table 2 has no boreal months
factors:
  - method: fuel-nitrogen
    fuel_nitrogen_percent:
      tropical_forest: 1.1
      boreal_forest: 0.93
      savanna: 0.48
      agricultural_residue: 0.51
      biofuel: 0.23
  - method: carbon-ratio
    fuel_carbon_percent: 45
    co2_share: 0.9
    co_to_co2:
      savanna: 0.078
      tropical_forest: 0.122
      biofuel: 0.10
      agricultural_residue: 0.081
      boreal_forest: 0.101
  - atherton-ratios   # Table 4: savanna and tropical forest
  - atherton          # Table 5: fuelwood and agricultural waste
missing_factors: zero
mass_basis:
  NOx: N
output:
  directory: out/atherton
