//! Finds the order of the axes and the staggering under which the field of a box is solenoidal.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Flaw;
use super::order::{self, Order};
use crate::case::{FieldSource, Spec};
use crate::engine::field::{Field, LowModes};
use crate::engine::remarks::Remarks;
use crate::engine::solver::compact::modified_phase;
use crate::error::Result;
use crate::files::results::rounded;

/// The modes along each axis that are judged. The lowest ones tell, and they depend least on the scheme.
const REACH: usize = 8;
/// The side of the block in which a field that is not periodic is judged.
const BLOCK: usize = 24;

/// Turbulence with its axes in the wrong order has more than twice this compressive part.
const SLIGHTLY_COMPRESSIVE: f64 = 0.2;

/// The wavenumber times the spacing, as a scheme sees it.
type Symbol = fn(f64) -> f64;
const COLLOCATED: &[Symbol] = &[|phase| phase, libm::sin];
const STAGGERED: &[Symbol] = &[|phase| phase, |phase| 2.0 * libm::sin(phase / 2.0), modified_phase];

struct Judge {
    modes: LowModes,
    size: [usize; 3],
    domain: [f64; 3],
}

impl Judge {
    /// For each mode but the mean: ∂u/∂x, ∂v/∂y and ∂w/∂z over |k|, and the square of its velocity.
    fn terms(&self, order: Order, stagger: [f64; 3], symbol: Symbol) -> impl Iterator<Item = ([Complex64; 3], f64)> {
        let factors = [0, 1, 2].map(|axis| {
            let count = self.size[order.0[axis]] as f64;
            let factor = |mode: i64| {
                let phase = TAU * mode as f64 / count;
                Complex64::from_polar(symbol(phase) * count / self.domain[axis], -phase * stagger[axis])
            };
            (-(REACH as i64)..=REACH as i64).map(factor).collect::<Vec<_>>()
        });
        self.modes.each().filter(|(mode, _)| *mode != [0; 3]).map(move |(mode, velocity)| {
            let k = [0, 1, 2].map(|axis| factors[axis][(mode[order.0[axis]] + REACH as i64) as usize]);
            let length = k.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
            ([0, 1, 2].map(|axis| k[axis] * velocity[axis] / length), velocity.iter().map(Complex64::norm_sqr).sum())
        })
    }

    /// The compressive part of the rms velocity, under the scheme that suits the field best.
    fn divergence(&self, order: Order, stagger: [f64; 3]) -> f64 {
        let under = |&symbol: &Symbol| {
            let (compressive, all) = self
                .terms(order, stagger, symbol)
                .fold((0.0, 0.0), |sums, ([x, y, z], square)| (sums.0 + (x + y + z).norm_sqr(), sums.1 + square));
            (compressive / (all + self.modes.noise)).sqrt()
        };
        (if stagger == [0.0; 3] { COLLOCATED } else { STAGGERED }).iter().map(under).fold(f64::INFINITY, f64::min)
    }

    /// The sides, over that along x, under which the field is solenoidal. They come from a least-squares fit.
    fn suitable_sides(&self, order: Order, stagger: [f64; 3]) -> Option<[f64; 2]> {
        let mut products = [[0.0; 3]; 3];
        for (terms, _) in self.terms(order, stagger, |phase| phase) {
            (0..9).for_each(|index| products[index / 3][index % 3] += (terms[index / 3] * terms[index % 3].conj()).re);
        }
        let [[xx, xy, xz], [_, yy, yz], [_, _, zz]] = products;
        let [y, z] = [xz * yz - xy * zz, xy * yz - xz * yy].map(|minor| minor / (yy * zz - yz * yz));
        let fits = y > 0.0 && z > 0.0 && xx + y * xy + z * xz < 1e-3 * xx;
        fits.then(|| [self.domain[1] / y, self.domain[2] / z].map(|side| side / self.domain[0]))
    }
}

/// The rms divergence over that of its three terms, by central differences in the middle of the field.
fn inner_divergence(field: &Field, order: Order, domain: [f64; 3]) -> f64 {
    let [a, b, c] =
        field.size.map(|count| (count / 2).saturating_sub(BLOCK / 2).max(1)..(count / 2 + BLOCK / 2).min(count - 1));
    let (mut whole, mut parts) = (0.0, f64::MIN_POSITIVE);
    for at in a.flat_map(|a| b.clone().map(move |b| (a, b))).flat_map(|(a, b)| c.clone().map(move |c| [a, b, c])) {
        let slopes = [0, 1, 2].map(|axis| {
            let (place, mut above, mut below) = (order.0[axis], at, at);
            (above[place], below[place]) = (at[place] + 1, at[place] - 1);
            (field.at(axis, above) - field.at(axis, below)) * field.size[place] as f64 / domain[axis]
        });
        whole += slopes.iter().sum::<f64>().powi(2);
        parts += slopes.iter().map(|slope| slope * slope).sum::<f64>();
    }
    (whole / parts).sqrt()
}

/// What a format implies of its layout.
pub struct Presumed {
    pub order: Option<Order>,
    /// Whether the file names its axes, so that the data cannot overrule the order.
    pub is_declared: bool,
    pub stagger: f64,
    /// The cells along x, y and z that the user's key or the file's coordinates give.
    pub known_stagger: Option<[f64; 3]>,
}

/// The order of the axes and the staggering of a field, and what is still wrong with it then.
pub fn interpret(
    field: &Field,
    source: &FieldSource,
    presumed: &Presumed,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<(Order, [f64; 3], Flaw)> {
    let judge = Judge { modes: LowModes::of(field, [REACH; 3]), size: field.size, domain: spec.domain };
    let staggers =
        [presumed.stagger].into_iter().chain([0.0, 0.5, -0.5].into_iter().filter(|&cells| cells != presumed.stagger));
    let orders =
        presumed.order.into_iter().chain(Order::ALL.into_iter().filter(|&order| Some(order) != presumed.order));
    let table: Vec<(Order, Vec<(f64, f64)>)> = orders
        .map(|order| (order, staggers.clone().map(|cells| (cells, judge.divergence(order, [cells; 3]))).collect()))
        .collect();
    let least = |row: &[(f64, f64)]| row.iter().map(|(_, score)| *score).fold(f64::INFINITY, f64::min);
    let scored: Vec<(Order, f64)> = table.iter().map(|(order, row)| (*order, least(row))).collect();
    let inner: Vec<(Order, f64)> =
        scored.iter().map(|&(order, _)| (order, inner_divergence(field, order, spec.domain))).collect();
    let is_periodic = scored.iter().any(|(_, score)| *score < Flaw::TOLERATED);
    let sole =
        |scored| order::sole(order::best(scored), Order::is_usual, spec.size(), |order| order.apply(field, [0, 1, 2]));
    let order = match (source.axes.as_deref().and_then(Order::parse), presumed.order) {
        (Some(given), _) => given,
        (None, Some(declared)) if presumed.is_declared => declared,
        // A flow that was made by hand may be a little compressive, and solenoidal by chance in another order.
        (None, Some(presumed)) if scored[0].1 < SLIGHTLY_COMPRESSIVE => presumed,
        (None, Some(_)) => order::first_unless_overruled(if is_periodic { &scored } else { &inner }),
        (None, None) => sole(&scored).or_else(|| sole(&inner)).ok_or_else(order::undecided)?,
    };
    let cure = "`initial.axes` overrules this";
    match (&source.axes, order.letters()) {
        (Some(_), _) => {}
        (None, _) if presumed.order == Some(order) && order == Order::PLAIN => {}
        (None, letters) if presumed.order == Some(order) || presumed.order.is_none() && order == Order::PLAIN => {
            remarks.note(format!("its axes are taken in the order {letters}. {cure}"))
        }
        (None, letters) => {
            let how = if order == Order::REVERSED { "reversed" } else { "exchanged" };
            remarks.warn(format!(
                "only with its axes {how} is it solenoidal, so they are taken in the order {letters}. {cure}"
            ))
        }
    }
    let row = &table.iter().find(|(own, _)| *own == order).unwrap_or(&table[0]).1;
    let suitable = order::first_unless_overruled(row);
    let stagger = presumed.known_stagger.unwrap_or([suitable; 3]);
    match presumed.known_stagger {
        None if suitable != presumed.stagger && suitable == 0.0 => {
            remarks.note("it is solenoidal only on a collocated grid, and is moved to the solver's staggered one")
        }
        None if suitable != presumed.stagger => remarks.warn(format!(
            "it is solenoidal only on a staggered grid, so each component is taken to lie {suitable} cells along its own \
             axis. `initial.stagger` overrules this"
        )),
        _ => {}
    }
    let (share, better) = (judge.divergence(order, stagger), order::best(&scored));
    let cause = if is_periodic && share > Flaw::TOLERATED && !better.contains(&order) {
        Some(format!("It is solenoidal with its axes in the order {}. Check `initial.axes`", better[0].letters()))
    } else if is_periodic && share > Flaw::TOLERATED {
        Some(format!("It is solenoidal if it is staggered by {suitable} cells. Check `initial.stagger`"))
    } else {
        judge.suitable_sides(order, stagger).filter(|_| share > Flaw::TOLERATED).map(|sides| {
            let [y, z] = sides.map(|side| rounded(side, 3));
            format!("It is solenoidal in a box whose sides are as 1 : {y} : {z}. Check `domain`")
        })
    };
    Ok((order, stagger, Flaw { share, cause }))
}
