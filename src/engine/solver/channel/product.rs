//! Plans the product of a dense matrix with each column along z, for `engine/solver/channel/product.wgsl`.

use std::ops::RangeInclusive;

use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, Style, Target};

/// The columns that a workgroup may have on a GPU. Eight neighbouring quads in f32 fill a cache line.
const TEAM_LANES: RangeInclusive<usize> = 8..=16;
/// The columns of a workgroup that shares nothing. They are few, so that a small grid still keeps many cores busy.
const LONE_LANES: u32 = 16;
/// The quads of the matrix for one input and one group of outputs.
const WEIGHT_QUADS: usize = 2;
/// The rows of a group in `engine/solver/channel/dense.wgsl`.
const DENSE_GROUP_ROWS: usize = 4 * WEIGHT_QUADS;

pub type Weights = [[f64; 4]; WEIGHT_QUADS];

/// The sizes of a product, as its kernel sees them.
#[derive(Clone, Copy)]
pub struct Product {
    pub inputs: usize,
    /// The quads of one input.
    pub input_quads: usize,
    /// The groups of outputs.
    pub groups: usize,
    /// The most groups that an invocation sums at once on a software adapter. With more it forms the inputs less
    /// often, but spills more sums and takes longer to compile.
    pub software_tile: usize,
}

/// So many things in as few parts as possible, of equal size. The last part may reach beyond them.
#[derive(Clone, Copy)]
struct Parts {
    count: usize,
    size: usize,
}

impl Parts {
    fn of(things: usize, largest_size: usize) -> Self {
        let count = things.div_ceil(largest_size);
        Self { count, size: things.div_ceil(count) }
    }
}

/// How a product is cut up. The groups of a tile are summed together, over one round of inputs after the other.
#[derive(Clone, Copy)]
struct Tiling {
    tiles: Parts,
    rounds: Parts,
    /// The columns of a workgroup, if a team shares each tile. Otherwise one invocation takes it.
    team_lanes: Option<usize>,
}

/// How many quads each invocation of a team copies, so that the workgroup has the weights of so many inputs.
fn copies(inputs: usize, lanes: usize) -> usize {
    (WEIGHT_QUADS * inputs).div_ceil(lanes)
}

/// If it can, a workgroup takes whole rows or an equal part of one, and so touches the fewest cache lines.
fn lanes_for(width: usize) -> usize {
    let mut candidates = TEAM_LANES;
    candidates.find(|&lanes| width.is_multiple_of(lanes) || lanes.is_multiple_of(width)).unwrap_or(*TEAM_LANES.start())
}

impl Product {
    /// None if workgroup memory is too small for even one input.
    fn tiling_for_teams(self, target: &Target, lanes: usize) -> Option<Tiling> {
        let invocations = target.invocations.min(target.tuning.invocations) as usize;
        let tiles = Parts::of(self.groups, invocations / lanes);
        let bytes = u64::from(target.workgroup_bytes.min(target.tuning.workgroup_bytes));
        let room = (bytes / target.quad_bytes()) as usize;
        let fits = |&inputs: &usize| lanes * (inputs * self.input_quads + copies(inputs, lanes) * tiles.size) <= room;
        // Each rank of the team forms at most one input of a round.
        let longest_round = (1..=tiles.size).rev().find(fits)?;
        Some(Tiling { tiles, rounds: Parts::of(self.inputs, longest_round), team_lanes: Some(lanes) })
    }

    fn tiling(self, target: &Target, width: usize) -> Tiling {
        let rounds = Parts { count: 1, size: self.inputs };
        let alone = |groups| Tiling { tiles: Parts::of(self.groups, groups), rounds, team_lanes: None };
        match target.style {
            Style::Cpu => alone(self.software_tile),
            Style::Gpu => self.tiling_for_teams(target, lanes_for(width)).unwrap_or_else(|| alone(1)),
        }
    }

    /// The matrix in the order in which the kernel reads it, filled up with zeros to whole tiles and rounds.
    fn table(self, tiling: Tiling, weights: impl Fn(usize, usize) -> Weights) -> Vec<[f64; 4]> {
        let Tiling { tiles, rounds, team_lanes } = tiling;
        let mut table = Vec::new();
        for tile in 0..tiles.count {
            for input in 0..rounds.count * rounds.size {
                for group in tile * tiles.size..(tile + 1) * tiles.size {
                    let is_within = input < self.inputs && group < self.groups;
                    table.extend(if is_within { weights(input, group) } else { Weights::default() });
                }
            }
        }
        if let Some(lanes) = team_lanes {
            // The last copy of a round may reach beyond it.
            table.resize(table.len() + lanes * tiles.size, [0.0; 4]);
        }
        table
    }

    /// Records `kernel` for each of the `columns`, which are one plane deep. `weights` takes an input and a group.
    pub fn record(
        self,
        recorder: &mut Recorder,
        kernel: Kernel,
        columns: Domain,
        weights: impl Fn(usize, usize) -> Weights,
    ) {
        let tiling = self.tiling(&recorder.target(), columns.width() as usize);
        let Tiling { tiles, rounds, team_lanes } = tiling;
        let kernel = kernel
            .reads("matrix", &recorder.table(&self.table(tiling, weights)))
            .uint("INPUTS", self.inputs as u32)
            .unrolled("INPUT_QUADS", self.input_quads as u32)
            .uint("TILES", tiles.count as u32);
        let statements = "    apply_matrix(item, rank, lane);\n".to_owned();
        let kernel = if let Some(lanes) = team_lanes {
            kernel
                .flag("TEAMS", true)
                .uint("LANES", lanes as u32)
                .uint("TEAM", tiles.size as u32)
                .uint("ROUNDS", rounds.count as u32)
                .uint("ROUND", rounds.size as u32)
                .unrolled("COPIES", copies(rounds.size, lanes) as u32)
                .entry(lanes as u32, tiles.size as u32, statements)
        } else {
            kernel.unrolled("TILE", tiles.size as u32).entry(LONE_LANES, 1, statements)
        };
        recorder.dispatch(kernel, columns);
    }
}

/// Applies `matrix` along z to each field of an array.
pub fn apply_along_z(recorder: &mut Recorder, matrix: &[Vec<f64>], source: &Array) -> Array {
    let Shape { width, rows, planes, fields } = source.shape;
    let outputs = matrix.len() as u32;
    let result = recorder.scratch(Shape::new([width, rows, outputs], fields)).named(source.names.clone());
    let kernel = Kernel::new("engine/solver/channel/dense")
        .uint("OUTPUTS", outputs)
        .reads("source", source)
        .writes("result", &result);
    let product = Product {
        inputs: planes as usize,
        input_quads: 1,
        groups: matrix.len().div_ceil(DENSE_GROUP_ROWS),
        software_tile: 3,
    };
    product.record(recorder, kernel, Domain::columns([width, rows, 1], fields), |input, group| {
        let entry = |row: usize| matrix.get(DENSE_GROUP_ROWS * group + row).map_or(0.0, |row| row[input]);
        [[0, 1, 2, 3].map(entry), [4, 5, 6, 7].map(entry)]
    });
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Machine;
    use crate::gpu::precision::Precision;
    use crate::testing::{mismatch, random, styled};

    /// No size fills its last tile, round or workgroup, and a team needs two tiles.
    #[test]
    fn a_product_is_that_of_the_host_however_it_is_cut_up() {
        const INPUTS: usize = 23;
        const OUTPUTS: usize = 275;
        let shape = Shape::new([3, 5, INPUTS as u32], 1);
        let plane_reals = 4 * shape.plane_quads() as usize;
        let values = random(0, INPUTS * plane_reals);
        let matrix: Vec<Vec<f64>> = random(1, OUTPUTS * INPUTS).chunks(INPUTS).map(<[f64]>::to_vec).collect();
        let mut expected = Vec::new();
        for row in &matrix {
            for place in 0..plane_reals {
                let column = values[place..].iter().step_by(plane_reals);
                expected.push(row.iter().zip(column).map(|(weight, value)| weight * value).sum());
            }
        }

        for (style, workgroup_bytes) in [(Style::Cpu, 16_384), (Style::Gpu, 16_384), (Style::Gpu, 100)] {
            let device = styled(style);
            let mut recorder = Recorder::new(Target { workgroup_bytes, ..device.target(Precision::F32).unwrap() });
            let source = recorder.lasting(shape);
            let (sequence, result) = recorder.sequence(|recorder| apply_along_z(recorder, &matrix, &source));
            let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
            machine.write(&source, 0, &values).unwrap();
            machine.run(&sequence).unwrap();
            let error = mismatch(&machine.read(&result, 0).unwrap(), &expected);
            assert!(error < 1e-6, "{style:?} with {workgroup_bytes} bytes: {error:e}");
        }
    }
}
