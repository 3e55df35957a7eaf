//! The search: a particle swarm over the whole ranges, and then Newton's method from its best trial. Both are
//! deterministic, so a resume asks for the same generations again.

use std::borrow::Borrow;
use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::particleswarm::ParticleSwarm;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use super::quadratic::{QuadraticModel, stencil};
use super::trial::{FitTrial, SearchPoint, best};
use crate::error::{Error, ErrorKind, Result};

const MOST_REFINEMENTS: usize = 6;
/// A step below this share of every range ends the search.
const SETTLED: f64 = 2e-3;

/// Runs one generation.
pub type Evaluate<'a> = dyn FnMut(Vec<SearchPoint>) -> Result<Vec<FitTrial>> + 'a;

/// Searches over so many keys, with a swarm of so many trials in each of so many generations. Returns the model of the
/// cost about the best trial, if it has one.
pub fn search(
    keys: usize,
    trials: usize,
    generations: usize,
    evaluate: &mut Evaluate,
) -> Result<Option<QuadraticModel>> {
    let start = best_of_swarm(keys, trials, generations, evaluate)?;
    if !start.cost().is_finite() {
        let message = "every trial diverged, or had no finite loss. Choose other ranges, and try the case with \
                       `whorls run` first";
        return Err(Error::new(ErrorKind::Diverged, message));
    }
    refine(start, evaluate)
}

/// The cost as argmin asks for it, which is through a shared reference.
struct SwarmCost<'a, 'b>(RefCell<&'a mut Evaluate<'b>>);

impl CostFunction for SwarmCost<'_, '_> {
    type Param = SearchPoint;
    type Output = f64;

    fn cost(&self, point: &SearchPoint) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.bulk_cost(&[point])?[0])
    }

    fn bulk_cost<P: Borrow<SearchPoint>>(&self, points: &[P]) -> std::result::Result<Vec<f64>, argmin::core::Error> {
        let points = points.iter().map(|point| point.borrow().clone()).collect();
        let mut evaluate = self.0.borrow_mut();
        let trials = evaluate(points)?;
        // An infinite cost would be taken for the lack of one.
        Ok(trials.iter().map(|trial| trial.cost().min(f64::MAX)).collect())
    }
}

fn best_of_swarm(keys: usize, trials: usize, generations: usize, evaluate: &mut Evaluate) -> Result<FitTrial> {
    let mut tried = Vec::new();
    let mut evaluate_and_keep = |points| {
        let generation = evaluate(points)?;
        tried.extend_from_slice(&generation);
        Ok(generation)
    };
    let bounds = (vec![0.0; keys], vec![1.0; keys]);
    let swarm = ParticleSwarm::new(bounds, trials).with_rng_generator(Xoshiro256PlusPlus::seed_from_u64(0));
    // The first generation is the swarm's start, and no iteration.
    let iterations = generations as u64 - 1;
    let cost = SwarmCost(RefCell::new(&mut evaluate_and_keep));
    let executor = Executor::new(cost, swarm).configure(|state| state.max_iters(iterations));
    if let Err(cause) = executor.run() {
        // An error of `evaluate` comes back wrapped in one of argmin's.
        return Err(cause.downcast().unwrap_or_else(|other| Error::failed(format!("the search failed: {other}"))));
    }
    Ok(tried.swap_remove(best(&tried)))
}

/// Newton's method. Each generation tries a guess with a stencil around it, and the next guess is the lowest point of
/// the quadratic through those. A guess that is worse than the last accepted one is moved halfway back instead.
fn refine(start: FitTrial, evaluate: &mut Evaluate) -> Result<Option<QuadraticModel>> {
    let mut guess = start.point.clone();
    let mut accepted = start;
    let mut model = None;
    for _ in 0..MOST_REFINEMENTS {
        let mut points = stencil(&guess, !accepted.has_residuals());
        let stencil_size = points.len();
        // Near a bound the stencil is not centred on the guess, which then needs a trial of its own.
        let is_centred = points[0] == guess;
        if !is_centred {
            points.push(guess.clone());
        }
        let trials = evaluate(points)?;
        let at_guess = if is_centred { &trials[0] } else { &trials[stencil_size] };

        if at_guess.cost() <= accepted.cost() || model.is_none() {
            let Some(new_model) = QuadraticModel::new(&trials[..stencil_size]) else { break };
            accepted = at_guess.clone();
            guess = new_model.lowest();
            model = Some(new_model);
        } else {
            guess = guess.iter().zip(&accepted.point).map(|(far, near)| 0.5 * (far + near)).collect();
        }
        let has_settled = guess.iter().zip(&accepted.point).all(|(next, last)| (next - last).abs() < SETTLED);
        if has_settled {
            break;
        }
    }
    Ok(model)
}

#[cfg(test)]
mod tests {
    use super::super::quadratic::Knowledge::{self, Entangled, Free, Within};
    use super::super::trial::Loss;
    use super::*;

    /// The residuals themselves, or only the sum of their squares.
    const FORMS_OF_LOSS: [fn(Vec<f64>) -> Loss; 2] = [Loss::Residuals, sum_of_squares];

    fn sum_of_squares(residuals: Vec<f64>) -> Loss {
        Loss::Value(residuals.iter().map(|value| value * value).sum())
    }

    /// The best point for two keys, and what is known of them. `losses` has one for each seed, or none if it diverges.
    fn fitted(losses: impl Fn(&[f64]) -> Vec<Loss>) -> (SearchPoint, Vec<Knowledge>) {
        let mut tried = Vec::new();
        let mut evaluate = |points: Vec<SearchPoint>| {
            let trials: Vec<FitTrial> =
                points.into_iter().map(|point| FitTrial { seeds: losses(&point), point }).collect();
            tried.extend_from_slice(&trials);
            Ok(trials)
        };
        let model = search(2, 12, 4, &mut evaluate).unwrap().unwrap();
        let best = &tried[best(&tried)];
        (best.point.clone(), model.knowledge(best.cost()))
    }

    /// The values at 20 places from 0 to 1.
    fn curve(shape: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..20).map(|index| shape(f64::from(index) / 19.0)).collect()
    }

    fn sum(term: impl Fn(f64) -> f64) -> f64 {
        curve(term).iter().sum()
    }

    fn uncertainty(knowledge: Knowledge) -> f64 {
        let Within(uncertainty) = knowledge else { panic!("the key is {knowledge:?}") };
        uncertainty
    }

    #[test]
    fn a_line_gets_the_estimates_and_the_errors_of_least_squares() {
        let noise = crate::testing::random(3, 20);
        let line = |keys: &[f64], x: f64| keys[0] + keys[1] * (x - 0.5);
        let data = |x: f64| line(&[0.3, 0.6], x) + 0.05 * noise[(19.0 * x).round() as usize];
        let (point, knowledge) = fitted(|keys| vec![Loss::Residuals(curve(|x| line(keys, x) - data(x)))]);

        let spread = sum(|x| (x - 0.5).powi(2));
        let exact = [sum(data) / 20.0, sum(|x| (x - 0.5) * data(x)) / spread];
        let variance = sum(|x| (line(&exact, x) - data(x)).powi(2)) / 18.0;
        let exact_errors = [(variance / 20.0).sqrt(), (variance / spread).sqrt()];
        for key in 0..2 {
            assert!((point[key] - exact[key]).abs() < SETTLED, "{point:?} {exact:?}");
            assert!((uncertainty(knowledge[key]) / exact_errors[key] - 1.0).abs() < 0.01, "{knowledge:?}");
        }
    }

    #[test]
    fn a_curved_valley_beside_divergences_is_followed() {
        let decay = |keys: &[f64], x: f64| keys[0] * (-4.0 * keys[1] * x).exp();
        for loss in FORMS_OF_LOSS {
            let (point, knowledge) = fitted(|keys| {
                let diverges = keys[1] >= 0.6;
                if diverges { Vec::new() } else { vec![loss(curve(|x| decay(keys, x) - decay(&[0.7, 0.4], x)))] }
            });
            assert!((point[0] - 0.7).abs() < 0.01, "{point:?}");
            assert!((point[1] - 0.4).abs() < 0.01, "{point:?}");
            assert!(matches!(knowledge[..], [Within(_), Within(_)]), "{knowledge:?}");
        }
    }

    #[test]
    fn a_key_stops_at_its_bound_and_one_without_effect_is_free() {
        for loss in FORMS_OF_LOSS {
            let (point, knowledge) = fitted(|keys| vec![loss(curve(|x| (keys[0] - 1.2) * x))]);
            assert_eq!(point[0], 1.0);
            assert_eq!(knowledge[1], Free);
        }
    }

    #[test]
    fn keys_that_act_only_through_their_product_are_entangled() {
        for loss in FORMS_OF_LOSS {
            let (_, knowledge) = fitted(|keys| vec![loss(curve(|x| ((keys[0] + 0.5) * (keys[1] + 0.5) - 1.0) * x))]);
            assert_eq!(knowledge, [Entangled; 2]);
        }
    }

    #[test]
    fn seeds_that_disagree_give_their_standard_error() {
        let loss = |keys: &[f64], aim: f64| Loss::Residuals(vec![keys[0] - aim, keys[1] - 0.2, 0.0]);
        let (point, knowledge) = fitted(|keys| vec![loss(keys, 0.4), loss(keys, 0.5)]);
        assert!((point[0] - 0.45).abs() < SETTLED, "{point:?}");
        assert!((uncertainty(knowledge[0]) - 0.05).abs() < 1e-3, "{knowledge:?}");
    }
}
