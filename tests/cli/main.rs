//! The `whorls` command, as its users meet it.

mod calibration;
mod closures;
mod comparisons;
mod desk;
mod devices;
mod fields;
mod folders;
mod forces;
mod formulas;
mod inputs;
mod interruptions;
mod layers;
mod lean;
mod manual;
mod pools;
mod references;
mod released;
mod replacing;
mod reports;
mod runs;
mod scalars;
mod scores;
mod starts;
mod stepping;
mod sweeps;
mod tools;
mod tuning;
mod walls;

use comparisons::{assert_close, largest};
use desk::{Desk, copy_folder, expect, project};

/// Small cases on the grids that the unit tests have compiled kernels for.
const BOX: &str = "forced --set grid=8 --set forcing=null --set viscosity=0.005 --set time.end=1";
const CHANNEL: &str = "channel-180 --set grid=[8,8,17] --set domain=[2,1,2] --set viscosity=0.02 \
                       --set model=stretched-vortex --set time.end=0.2";
