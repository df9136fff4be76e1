"""From factors and dry matter to fluxes: mechanisms, scaling, timing, regridding and the kernel."""
