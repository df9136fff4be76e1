# The sample is a reconstruction, not an observation: the dry matter of Andreae and Merlet (2001), Table 2,
# spread over MODIS land cover with Atherton's seasons. With their factors it gives that table's totals.
input:
  path: dry_matter_1999.nc
factors: andreae-merlet-2001
# For factors that follow combustion efficiency, use these layers in place of the line above:
# factors:
#   - method: ward-hao-1991
#     mce:
#       savanna: {path: mce.nc, variable: MCE}
#       tropical_forest: 0.89
#   - andreae-merlet-2001
missing_factors: zero   # the paper reports few species for charcoal making, and adds nothing for the others
species: [CO2, CO, CH4, NMHC, C2H2, CH3OH, CH2O, acetaldehyde, acetone, CH3CN, HCOOH, CH3COOH, H2, NOx, N2O, NH3,
          HCN, N2, SO2, COS, CH3Cl, CH3Br, CH3I, Hg0, PM2.5, TPM, TC, OC, BC, K, CN, CCN, N120]
grid: geos-2x2.5
output:
  directory: out
