//! The search: a particle swarm over the whole ranges, and then Newton's method from its best trial. Both are deterministic, so
//! a resume asks for the same generations again.

use std::borrow::Borrow;
use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::particleswarm::ParticleSwarm;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use super::bowl::{Bowl, stencil};
use super::trial::{Point, Trial, best};
use crate::error::{Error, ErrorKind, Result};

const MOST_REFINEMENTS: usize = 6;
/// A step below this share of every range ends the search.
const SETTLED: f64 = 2e-3;

/// Runs one generation.
pub type Evaluate<'a> = dyn FnMut(Vec<Point>) -> Result<Vec<Trial>> + 'a;

struct Swarm<'a, 'b>(RefCell<&'a mut Evaluate<'b>>);

impl CostFunction for Swarm<'_, '_> {
    type Param = Point;
    type Output = f64;

    fn cost(&self, point: &Point) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.bulk_cost(&[point])?[0])
    }

    fn bulk_cost<P: Borrow<Point>>(&self, points: &[P]) -> std::result::Result<Vec<f64>, argmin::core::Error> {
        let trials = self.0.borrow_mut()(points.iter().map(|point| point.borrow().clone()).collect())?;
        // An infinite cost would be taken for the lack of one.
        Ok(trials.iter().map(|trial| trial.cost().min(f64::MAX)).collect())
    }
}

/// Searches over so many keys with a swarm of `trials` for so many `generations`. Returns the bowl about the best, if it has one.
pub fn search(keys: usize, [trials, generations]: [usize; 2], evaluate: &mut Evaluate) -> Result<Option<Bowl>> {
    let mut tried = Vec::new();
    let mut keeping = |points| evaluate(points).inspect(|own: &Vec<Trial>| tried.extend_from_slice(own));
    let swarm = ParticleSwarm::new((vec![0.0; keys], vec![1.0; keys]), trials)
        .with_rng_generator(Xoshiro256PlusPlus::seed_from_u64(0));
    let executor = Executor::new(Swarm(RefCell::new(&mut keeping)), swarm)
        .configure(|state| state.max_iters(generations as u64 - 1));
    executor.run().map_err(|cause| {
        cause.downcast().unwrap_or_else(|other| Error::failed(format!("the search failed: {other}")))
    })?;
    let mut anchor = tried.swap_remove(best(&tried));
    if !anchor.cost().is_finite() {
        let message = "every trial diverged, or had no finite loss. Choose other ranges, and try the case with `whorls run` first";
        return Err(Error::new(ErrorKind::Diverged, message));
    }
    let (mut guess, mut bowl) = (anchor.point.clone(), None);
    for _ in 0..MOST_REFINEMENTS {
        let mut points = stencil(&guess, !anchor.has_residuals());
        let place = if points[0] == guess { 0 } else { points.len() };
        points.extend((place > 0).then(|| guess.clone()));
        let found = evaluate(points)?;
        if found[place].cost() <= anchor.cost() || bowl.is_none() {
            let Some(own) = Bowl::new(&found[..if place > 0 { place } else { found.len() }]) else { break };
            (anchor, guess, bowl) = (found[place].clone(), own.lowest(), Some(own));
        } else {
            guess = guess.iter().zip(&anchor.point).map(|(far, near)| 0.5 * (far + near)).collect();
        }
        if guess.iter().zip(&anchor.point).all(|(a, b)| (a - b).abs() < SETTLED) {
            break;
        }
    }
    Ok(bowl)
}

#[cfg(test)]
mod tests {
    use super::super::bowl::Knowledge::{self, *};
    use super::super::trial::Loss;
    use super::*;

    /// `model` gives the residuals at a point for a seed, or none where it diverges. With `as_number`, only their mean square is told.
    fn fitted(
        seeds: usize,
        as_number: bool,
        model: impl Fn(&[f64], usize) -> Option<Vec<f64>>,
    ) -> (Point, Vec<Knowledge>) {
        let mut all = Vec::new();
        let loss = |own: Vec<f64>| {
            if as_number { Loss::Value(own.iter().map(|value| value * value).sum()) } else { Loss::Residuals(own) }
        };
        let trial = |point: Point| Trial {
            seeds: (0..seeds).filter_map(|seed| model(&point, seed).map(loss)).collect(),
            point,
        };
        let bowl = search(2, [12, 4], &mut |points| {
            Ok(Vec::from_iter(points.into_iter().map(trial).inspect(|own| all.push(own.clone()))))
        });
        let best = &all[best(&all)];
        (best.point.clone(), bowl.unwrap().unwrap().knowledge(best.cost()))
    }

    fn curve(shape: impl Fn(f64) -> f64) -> Option<Vec<f64>> {
        Some((0..20).map(|index| shape(f64::from(index) / 19.0)).collect())
    }

    #[test]
    fn a_line_gets_the_estimates_and_the_errors_of_least_squares() {
        let noise = crate::testing::random(3, 20);
        let data = |x: f64| 0.3 + 0.6 * (x - 0.5) + 0.05 * noise[(19.0 * x).round() as usize];
        let (point, knowledge) = fitted(1, false, |own, _| curve(|x| own[0] + own[1] * (x - 0.5) - data(x)));
        let sum = |term: &dyn Fn(f64) -> f64| curve(term).unwrap().iter().sum::<f64>();
        let spread = sum(&|x| (x - 0.5).powi(2));
        let exact = [sum(&data) / 20.0, sum(&|x| (x - 0.5) * data(x)) / spread];
        let variance = sum(&|x| (exact[0] + exact[1] * (x - 0.5) - data(x)).powi(2)) / 18.0;
        for (key, weight) in [20.0, spread].into_iter().enumerate() {
            assert!((point[key] - exact[key]).abs() < SETTLED, "{point:?} {exact:?}");
            assert!(
                matches!(knowledge[key], Within(own) if (own / (variance / weight).sqrt() - 1.0).abs() < 0.01),
                "{knowledge:?}"
            );
        }
    }

    #[test]
    fn a_curved_valley_beside_divergences_is_followed_and_what_is_not_fixed_is_told() {
        for as_number in [false, true] {
            let decay = |own: &[f64], x: f64| own[0] * (-4.0 * own[1] * x).exp();
            let (point, knowledge) = fitted(1, as_number, |own, _| {
                curve(|x| decay(own, x) - decay(&[0.7, 0.4], x)).filter(|_| own[1] < 0.6)
            });
            assert!((point[0] - 0.7).abs() < 0.01 && (point[1] - 0.4).abs() < 0.01, "{point:?}");
            assert!(knowledge.iter().all(|own| matches!(own, Within(_))), "{knowledge:?}");
            let (point, knowledge) = fitted(1, as_number, |own, _| curve(|x| (own[0] - 1.2) * x));
            assert!(point[0] == 1.0 && knowledge[1] == Free, "{point:?} {knowledge:?}");
            let (_, knowledge) = fitted(1, as_number, |own, _| curve(|x| ((own[0] + 0.5) * (own[1] + 0.5) - 1.0) * x));
            assert_eq!(knowledge, [Entangled; 2]);
        }
    }

    #[test]
    fn seeds_that_disagree_give_their_standard_error() {
        let (point, knowledge) = fitted(2, false, |own, seed| Some(vec![own[0] - [0.4, 0.5][seed], own[1] - 0.2, 0.0]));
        assert!(
            (point[0] - 0.45).abs() < SETTLED && matches!(knowledge[0], Within(own) if (own - 0.05).abs() < 1e-3),
            "{knowledge:?}"
        );
    }
}
