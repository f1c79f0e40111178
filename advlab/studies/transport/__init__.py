"""The tasks of the three transport pages. These have no data of a visitor's, so every key is public."""

import warnings

# These pages stop solves on purpose and say so. A filter around each call would not be thread safe.
warnings.filterwarnings("ignore", "(Multimarginal|Equitable|Semi-discrete) transport did not converge")
