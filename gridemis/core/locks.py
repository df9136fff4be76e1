"""The one lock around the HDF5 and NetCDF libraries, neither of which is safe across threads.

h5py and netCDF4 bring a copy of HDF5 each in their wheels but share one under conda, so one lock covers both.
"""

import threading

HDF5 = threading.RLock()
