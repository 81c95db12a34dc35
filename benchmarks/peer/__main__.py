"""Compare with simple-fpa. Usage: make bench ONLY=peer, or one of the PARTS below."""

import sys
import warnings

import auctionbook as ab
from benchmarks.peer import accuracy, covariates, speed

PARTS = {
    "peer": [accuracy, covariates, speed],
    "peer_accuracy": [accuracy],
    "peer_covariates": [covariates],
    "peer_speed": [speed],
}

warnings.simplefilter("ignore", ab.ModelWarning)  # a doubtful sample counts like any other
if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no benchmark {sorted(unknown)}. Choose from {list(PARTS)}.")
for part in sys.argv[1:] or ["peer"]:
    for module in PARTS[part]:
        module.main()
