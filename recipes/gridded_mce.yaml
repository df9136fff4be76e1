# CO from a gridded (and invented) MCE, with Ferek et al.'s ratios following it cell by cell.
input:
  path: ../sample_inputs/dry_matter_1999.nc
factors:
  - method: ward-hao-1991
    mce:
      savanna: {path: ../sample_inputs/mce.nc, variable: MCE}
      tropical_forest: 0.89
  - method: ratio
    ratios: ferek-1998-ratios-to-co
    categories: [savanna, tropical_forest]
  - andreae-merlet-2001
species: [CO2, CO, CH4, C2H6]
grid: geos-4x5
output:
  directory: out/gridded_mce
