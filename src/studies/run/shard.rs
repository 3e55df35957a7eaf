//! Which members of a sweep this process takes.

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
    /// The launcher's rank of this process on its machine, which picks a GPU.
    pub local_rank: Option<usize>,
}

/// The variables for rank, size and local rank of Open MPI, MVAPICH, MPICH and Intel MPI, and `srun`. An MPI launcher
/// inside a Slurm job inherits Slurm's, so it comes first. Only a job step has SLURM_STEP_NUM_TASKS.
const LAUNCHERS: [[&str; 3]; 4] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"],
    ["MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_LOCAL_RANK"],
    ["PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"],
];

impl Shard {
    /// The whole sweep, or the shard that `text` names here.
    pub fn of_process(text: Option<&str>) -> Result<Self> {
        text.map_or(Ok(Self::WHOLE), |text| Self::parse(text, |name| std::env::var(name).ok()))
    }

    pub const WHOLE: Self = Self { index: 0, count: 1, local_rank: None };

    /// Reads `I/N`, or `auto` with the environment that `variable` looks up.
    pub fn parse(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let given = || {
            text.split_once('/').and_then(|(index, count)| {
                Some(Self { index: index.parse().ok()?, count: count.parse().ok()?, local_rank: None })
            })
        };
        let shard =
            if text == "auto" { Some(Self::detect(&|name| variable(name)?.trim().parse().ok())?) } else { given() };
        let cure = || {
            Error::input(format!(
                "--shard {text} names no shard. Write I/N with I from 0 to N − 1, such as 0/4, or auto"
            ))
        };
        shard.filter(|shard| shard.index < shard.count).ok_or_else(cure)
    }

    fn detect(number: &dyn Fn(&str) -> Option<usize>) -> Result<Self> {
        let launched = |[rank, size, local]: &[&str; 3]| {
            Some(Self {
                index: number(rank)?,
                count: number(size)?,
                local_rank: number(local).or_else(|| number("SLURM_LOCALID")),
            })
        };
        match (Self::array_task(number)?, LAUNCHERS.iter().find_map(launched)) {
            (None, None) => Err(Error::input(
                "--shard auto found no Slurm array, srun or MPI launcher. Start whorls under one, or write --shard I/N",
            )),
            (task, rank) => {
                let (task, rank) = (task.unwrap_or(Self::WHOLE), rank.unwrap_or(Self::WHOLE));
                Ok(Self {
                    index: task.index.saturating_mul(rank.count).saturating_add(rank.index),
                    count: task.count.saturating_mul(rank.count),
                    ..rank
                })
            }
        }
    }

    fn array_task(number: &dyn Fn(&str) -> Option<usize>) -> Result<Option<Self>> {
        let task = |part: &str| number(&format!("SLURM_ARRAY_TASK_{part}"));
        let Some(id) = task("ID") else { return Ok(None) };
        let (first, step) = (task("MIN").unwrap_or(0), task("STEP").unwrap_or(1).max(1));
        let spanned = task("MAX").map(|last| last.saturating_sub(first) / step + 1);
        match task("COUNT").or(spanned) {
            Some(count) if id >= first && spanned.is_none_or(|spanned| spanned == count) => {
                Ok(Some(Self { index: (id - first) / step, count, local_rank: None }))
            }
            _ => Err(Error::input(
                "--shard auto needs a Slurm array with even steps, such as --array=0-7 or 2-20:3. For a list, write --shard I/N",
            )),
        }
    }

    pub fn holds(&self, member: usize) -> bool {
        member % self.count == self.index
    }
}

#[cfg(test)]
#[test]
fn launchers_give_the_shard() {
    let auto = |variables: &str| {
        let lookup = |name: &str| {
            variables.split(' ').find_map(|pair| {
                pair.replace("A_", "SLURM_ARRAY_TASK_").strip_prefix(&format!("{name}=")).map(str::to_owned)
            })
        };
        Shard::parse("auto", lookup).ok().map(|shard| (shard.index, shard.count, shard.local_rank))
    };
    assert_eq!(auto("A_ID=11 A_MIN=5 A_MAX=14 A_STEP=3 A_COUNT=4 SLURM_PROCID=0 SLURM_NTASKS=8"), Some((2, 4, None)));
    assert_eq!(auto("SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=4 SLURM_LOCALID=1"), Some((3, 4, Some(1))));
    assert_eq!(auto("A_ID=2 A_MIN=1 A_MAX=2 A_COUNT=2 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=3"), Some((4, 6, None)));
    assert_eq!(
        auto("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1"),
        Some((1, 2, None))
    );
    assert_eq!(auto("A_ID=7 A_MIN=1 A_MAX=7 A_STEP=1 A_COUNT=3"), None);
    assert_eq!(auto(""), None);
    assert!(["4/4", "1", "-1/2", "0/0"].iter().all(|text| Shard::parse(text, |_| None).is_err()));
}
