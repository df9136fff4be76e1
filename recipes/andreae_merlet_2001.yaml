# Andreae and Merlet (2001): every species of Table 1, on a reconstruction of Table 2's dry matter.
input:
  path: ../sample_inputs/dry_matter_1999.nc
factors: andreae-merlet-2001
missing_factors: zero   # as in their Table 2
grid: geos-4x5
output:
  directory: out/andreae_merlet_2001
