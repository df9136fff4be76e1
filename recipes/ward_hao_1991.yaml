# Ward and Hao (1991): Table I's dry matter (on an invented pattern) and combustion efficiencies.
input:
  path: data/ward_hao_1999.nc
  seasons: [atherton, uniform]
factors:
  - method: ward-hao-1991
    ce:
      tropical_forest: 0.86
      savanna: 0.94
      extratropical_forest: 0.84
      agricultural_residue: 0.90
      biofuel: 0.80
output:
  directory: out/ward_hao_1991
