# Ferek et al. (1998): factors per kg of carbon, ratios to CO and the particles' make-up. They were measured in
# Brazil, and are applied here to all savanna and tropical forest of the sample, which is a reconstruction.
input:
  path: ../sample_inputs/dry_matter_1999.nc
  variable: [savanna, tropical_forest]
factors:
  - table: ferek-1998
    columns: {savanna: cerrado}
    fuel_carbon_percent: 50
  - method: flaming-smouldering
    table: ferek-1998
    flaming: forest_flaming
    smouldering: forest_smouldering
    flaming_share: {tropical_forest: 0.5}   # Koppmann et al. (2005), for the Amazon
    fuel_carbon_percent: 50
  - method: ratio
    ratios: ferek-1998-particles
    columns: {savanna: cerrado, tropical_forest: forest_flaming}
  - ferek-1998-ratios-to-co
species: [CO2, CO, CH4, NMHC, PM4, OC, BC, K+, C2H6, C6H6]
grid: geos-4x5
output:
  directory: out/ferek_1998
