# The sample's open fires (a reconstruction) as CAM-chem surface emissions.
input:
  path: ../sample_inputs/dry_matter_1999.nc
  ignore: [biofuel, charcoal_making, charcoal_burning]
factors: andreae-merlet-2001
mechanism: cam-chem
grid: cam-1.9x2.5
output:
  directory: out/cam_chem
  format: cam
  split: none   # CAM takes one file for each species
