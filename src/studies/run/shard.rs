//! Which members of a sweep this process takes.

use crate::error::marks::SHARD;
use crate::error::{Error, Result};

/// The members that one process takes: every `count`th, from member `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which of the shards it is, counted from 0.
    pub index: usize,
    /// How many shards there are.
    pub count: usize,
    /// The launcher's rank of this process on its machine, which picks a GPU.
    pub(crate) local_rank: Option<usize>,
}

/// The environment variables in which a launcher tells each process its place.
struct Launcher {
    rank: &'static str,
    size: &'static str,
    local_rank: &'static str,
}

const OPEN_MPI: Launcher =
    Launcher { rank: "OMPI_COMM_WORLD_RANK", size: "OMPI_COMM_WORLD_SIZE", local_rank: "OMPI_COMM_WORLD_LOCAL_RANK" };
const MVAPICH: Launcher =
    Launcher { rank: "MV2_COMM_WORLD_RANK", size: "MV2_COMM_WORLD_SIZE", local_rank: "MV2_COMM_WORLD_LOCAL_RANK" };
/// Intel MPI has the same.
const MPICH: Launcher = Launcher { rank: "PMI_RANK", size: "PMI_SIZE", local_rank: "MPI_LOCALRANKID" };
/// Only a job step has this size, so a batch script alone is not taken for a launcher.
const SRUN: Launcher = Launcher { rank: "SLURM_PROCID", size: "SLURM_STEP_NUM_TASKS", local_rank: "SLURM_LOCALID" };
/// An MPI launcher inside a Slurm job inherits Slurm's variables, so it comes first.
const LAUNCHERS: [Launcher; 4] = [OPEN_MPI, MVAPICH, MPICH, SRUN];

/// Gives the whole number in an environment variable, if it has one.
type NumberInVariable<'a> = &'a dyn Fn(&str) -> Option<usize>;

impl Shard {
    /// All members.
    pub const WHOLE: Self = Self { index: 0, count: 1, local_rank: None };

    /// The whole sweep, or the shard that `text` names: `I/N`, or `auto`, which asks Slurm or the MPI launcher.
    pub fn of_process(text: Option<&str>) -> Result<Self> {
        match text {
            Some(text) => Self::parse(text, |name| std::env::var(name).ok()),
            None => Ok(Self::WHOLE),
        }
    }

    /// Reads `I/N`, or `auto` with the environment that `variable` looks up.
    pub(crate) fn parse(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let number = |name: &str| variable(name)?.trim().parse().ok();
        let shard = if text == "auto" { Some(Self::detect(&number)?) } else { Self::from_fraction(text) };
        match shard {
            Some(shard) if shard.index < shard.count => Ok(shard),
            _ => Err(Error::input(format!(
                "{SHARD} {text} names no shard. Write I/N with I from 0 to N − 1, such as 0/4, or auto"
            ))),
        }
    }

    /// Whether this member is in the shard.
    pub fn holds(&self, member: usize) -> bool {
        member % self.count == self.index
    }

    fn from_fraction(text: &str) -> Option<Self> {
        let (index, count) = text.split_once('/')?;
        Some(Self { index: index.parse().ok()?, count: count.parse().ok()?, local_rank: None })
    }

    /// Each task of a Slurm array takes a share, which the processes of a launcher divide again.
    fn detect(number: NumberInVariable) -> Result<Self> {
        let task = Self::of_array_task(number)?;
        let process = LAUNCHERS.iter().find_map(|launcher| Self::of_launched_process(launcher, number));
        if task.is_none() && process.is_none() {
            return Err(Error::input(format!(
                "{SHARD} auto found no Slurm array, srun or MPI launcher. Start whorls under one, or write {SHARD} I/N"
            )));
        }
        let task = task.unwrap_or(Self::WHOLE);
        let process = process.unwrap_or(Self::WHOLE);
        Ok(Self {
            index: task.index.saturating_mul(process.count).saturating_add(process.index),
            count: task.count.saturating_mul(process.count),
            local_rank: process.local_rank,
        })
    }

    fn of_launched_process(launcher: &Launcher, number: NumberInVariable) -> Option<Self> {
        Some(Self {
            index: number(launcher.rank)?,
            count: number(launcher.size)?,
            local_rank: number(launcher.local_rank).or_else(|| number(SRUN.local_rank)),
        })
    }

    fn of_array_task(number: NumberInVariable) -> Result<Option<Self>> {
        let Some(id) = number("SLURM_ARRAY_TASK_ID") else { return Ok(None) };
        let first = number("SLURM_ARRAY_TASK_MIN").unwrap_or(0);
        let step = number("SLURM_ARRAY_TASK_STEP").unwrap_or(1).max(1);
        let count_if_even = number("SLURM_ARRAY_TASK_MAX").map(|last| last.saturating_sub(first) / step + 1);

        // An array that is a list, such as 1,3,7, has fewer tasks than even steps would give.
        if let Some(count) = number("SLURM_ARRAY_TASK_COUNT").or(count_if_even)
            && count_if_even.is_none_or(|expected| expected == count)
            && id >= first
        {
            return Ok(Some(Self { index: (id - first) / step, count, local_rank: None }));
        }
        Err(Error::input(format!(
            "{SHARD} auto needs a Slurm array with even steps, such as --array=0-7 or 2-20:3. For a list, write \
             {SHARD} I/N"
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::Shard;

    /// The shard in an environment of `NAME=VALUE` pairs, in which `ARRAY_` is short for `SLURM_ARRAY_TASK_`.
    fn detected(environment: &str) -> Option<Shard> {
        let environment = environment.replace("ARRAY_", "SLURM_ARRAY_TASK_");
        let variable = |name: &str| {
            let mut pairs = environment.split(' ').filter_map(|pair| pair.split_once('='));
            let (_, value) = pairs.find(|(known, _)| *known == name)?;
            Some(value.to_owned())
        };
        Shard::parse("auto", variable).ok()
    }

    #[test]
    fn launchers_give_the_shard() {
        let array = "ARRAY_ID=11 ARRAY_MIN=5 ARRAY_MAX=14 ARRAY_STEP=3 ARRAY_COUNT=4 SLURM_PROCID=0 SLURM_NTASKS=8";
        assert_eq!(detected(array), Some(Shard { index: 2, count: 4, local_rank: None }));

        let srun = "SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=4 SLURM_LOCALID=1";
        assert_eq!(detected(srun), Some(Shard { index: 3, count: 4, local_rank: Some(1) }));

        let srun_in_array = "ARRAY_ID=2 ARRAY_MIN=1 ARRAY_MAX=2 ARRAY_COUNT=2 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=3";
        assert_eq!(detected(srun_in_array), Some(Shard { index: 4, count: 6, local_rank: None }));

        let mpi_in_slurm = "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1";
        assert_eq!(detected(mpi_in_slurm), Some(Shard { index: 1, count: 2, local_rank: None }));
    }

    #[test]
    fn what_names_no_shard_is_refused() {
        assert_eq!(detected("ARRAY_ID=7 ARRAY_MIN=1 ARRAY_MAX=7 ARRAY_STEP=1 ARRAY_COUNT=3"), None);
        assert_eq!(detected(""), None);
        for text in ["4/4", "1", "-1/2", "0/0"] {
            assert!(Shard::parse(text, |_| None).is_err(), "{text}");
        }
    }
}
