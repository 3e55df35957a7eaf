//! Finds how the field of a channel is laid out: which axis ends in walls, and where its planes lie.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Flaw;
use super::edges::Lines;
use super::heights::BroughtHeights;
use super::order::{self, Order};
use super::planes::Planes;
use crate::case::{FieldSource, Heights, Spacing, Spec};
use crate::engine::field::{Field, LowModes};
use crate::engine::numerics::legendre::Lobatto;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};

/// The modes along each periodic axis that are judged.
const REACH: usize = 4;
/// The divergence of a field that is solenoidal to the round-off of f32, with a margin.
const EXACT: f64 = 2e-3;
const MOST_PLANES: usize = 2049;

/// The file's axes, and which of its y and z is normal to the walls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    order: Order,
    y_is_normal: bool,
}

impl Orientation {
    /// Those that the keys and the `declared` order allow, and of them those with walls where the field shows them. The
    /// likeliest come first.
    pub fn candidates(
        source: &FieldSource,
        declared: Option<Order>,
        presumed: Option<Order>,
        seen: Option<usize>,
    ) -> Vec<Self> {
        let given = source.axes.as_deref().and_then(Order::parse).or(declared);
        let mut all: Vec<Self> = (Order::ALL.into_iter().filter(|&order| given.is_none_or(|given| given == order)))
            .flat_map(|order| [false, true].map(|y_is_normal| Self { order, y_is_normal }))
            .filter(|own| source.wall_normal.is_none_or(|letter| own.y_is_normal == (letter == 'y')))
            .collect();
        all.sort_by_key(|own| Some(own.order) != presumed);
        let wall = seen.filter(|&seen| all.iter().any(|own| own.wall_axis() == seen)).unwrap_or(all[0].wall_axis());
        all.retain(|own| own.wall_axis() == wall);
        all
    }

    /// Our components, as those of the file.
    fn components(self) -> [usize; 3] {
        if self.y_is_normal { [0, 2, 1] } else { [0, 1, 2] }
    }

    /// Our axes, as places in the file.
    pub fn places(self) -> Order {
        Order(self.components().map(|axis| self.order.0[axis]))
    }

    /// The letter of the file's axis that is normal to the walls.
    pub fn normal(self) -> char {
        if self.y_is_normal { 'y' } else { 'z' }
    }

    pub fn wall_axis(self) -> usize {
        self.places().0[2]
    }

    pub fn apply(self, field: &Field) -> Field {
        self.places().apply(field, self.components())
    }
}

/// The mean square of the divergence and that of its three terms, in a field with our axes whose planes lie as `planes` says.
fn divergence(coarse: &Field, planes: &Planes, stagger: [f64; 3], fine: [usize; 3], domain: [f64; 3]) -> [f64; 2] {
    let count = coarse.size[2];
    let grid = Lobatto::new(count);
    let field = planes.interpolate(coarse.clone(), stagger[2], &grid.nodes);
    let (derivative, modes) = (grid.differentiation(), LowModes::in_planes(&field, REACH));
    let (mut whole, mut parts) = (0.0, modes.noise / domain[2].powi(2));
    for column in modes.each().collect::<Vec<_>>().chunks(count) {
        let [along_x, along_y] = [0, 1].map(|axis| {
            let turns = TAU * column[0].0[axis] as f64;
            Complex64::I * Complex64::from_polar(turns / domain[axis], -turns / fine[axis] as f64 * stagger[axis])
        });
        for ((row, weight), (_, [u, v, _])) in derivative.iter().zip(&grid.weights).zip(column) {
            let slope: Complex64 = row.iter().zip(column).map(|(factor, (_, velocity))| factor * velocity[2]).sum();
            let terms = [along_x * u, along_y * v, slope * 2.0 / domain[2]];
            whole += weight * terms.iter().sum::<Complex64>().norm_sqr();
            parts += weight * terms.iter().map(Complex64::norm_sqr).sum::<f64>();
        }
    }
    [whole, parts]
}

/// The planes that the keys or the file give, or else each usual spacing, the solver's first.
pub fn offered_planes(
    source: &FieldSource,
    brought: Option<&BroughtHeights>,
    (has_walls, count): (bool, usize),
    spec: &Spec,
) -> Result<Vec<Planes>> {
    let height = spec.domain[2];
    let spacings = match (&source.heights, brought) {
        (Some(Heights::Listed(heights)), _) if heights.len() != count => {
            return Err(Error::input(format!(
                "it has {count} planes between the walls, and `initial.heights` lists {}. Check the list, `initial.trim` \
                 and `initial.wall_normal`",
                heights.len()
            )));
        }
        (Some(Heights::Listed(heights)), _) => {
            return Ok(vec![Planes::listed(heights, [0.0, height])?.into_start_of(spec)]);
        }
        (None, Some(heights)) => return Ok(vec![heights.planes(has_walls, height)?.into_start_of(spec)]),
        (Some(Heights::Named(spacing)), _) => vec![*spacing],
        (None, None) if !has_walls && !spec.has_resolved_walls() => vec![Spacing::Uniform, Spacing::Chebyshev],
        (None, None) => vec![Spacing::Legendre, Spacing::Chebyshev, Spacing::Uniform],
    };
    let both_ways = |spacing| {
        [false, true]
            .map(|descending| Planes::spaced(spacing, count, has_walls).into_start_of(spec).ordered(descending))
    };
    Ok(spacings.into_iter().flat_map(both_ways).collect())
}

pub fn describe(planes: &Planes, has_walls: bool) -> &'static str {
    match (planes.spacing, has_walls) {
        (Some(Spacing::Legendre), _) => "the Gauss-Lobatto-Legendre points",
        (Some(Spacing::Chebyshev), true) => "the Gauss-Lobatto-Chebyshev points",
        (Some(Spacing::Chebyshev), false) => "the Gauss-Chebyshev points",
        (_, true) => "even steps from wall to wall",
        (_, false) => "the centres of equal cells",
    }
}

/// What the file says of itself, besides its velocity.
pub struct Brought<'a> {
    pub order: Option<Order>,
    /// Along each of the file's axes.
    pub stagger: [f64; 3],
    pub heights: Option<&'a BroughtHeights>,
}

/// The orientation and the planes of a field, and what is still wrong with it then. `candidates` share a wall axis.
pub fn interpret(
    field: &Field,
    source: &FieldSource,
    (candidates, brought): (&[Orientation], &Brought),
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<(Orientation, Planes, Flaw)> {
    let wall = candidates[0].wall_axis();
    let (lines, count) = (Lines::along(field, wall), field.size[wall]);
    if count > MOST_PLANES {
        return Err(Error::input(format!("it has more than the limit of {MOST_PLANES} planes. Check `initial.axes`")));
    }
    let offered = offered_planes(source, brought.heights, (lines.ends_in_walls(), count), spec)?;
    let coarse = field.coarsened([0, 1, 2].map(|axis| (axis != wall).then_some(REACH)));
    let row = |&own: &Orientation| {
        let (turned, fine) = (own.apply(&coarse), own.places().0.map(|place| field.size[place]));
        let stagger = own.places().0.map(|place| brought.stagger[place]);
        offered.iter().map(|planes| divergence(&turned, planes, stagger, fine, spec.domain)).collect::<Vec<_>>()
    };
    let squares: Vec<Vec<[f64; 2]>> = candidates.iter().map(row).collect();
    // Terms that vanish one by one, as those of a wave made by hand may, prove nothing against a presumed order.
    let is_idle = |parts: f64| brought.order.is_some() && parts < 1e-4 * squares[0][0][1];
    let score = |&[whole, parts]: &[f64; 2]| if is_idle(parts) { 1.0 } else { (whole / parts).sqrt() };
    let table: Vec<Vec<(usize, f64)>> = squares.iter().map(|row| row.iter().map(score).enumerate().collect()).collect();
    let least = |row: &Vec<(usize, f64)>| row.iter().map(|(_, score)| *score).fold(f64::INFINITY, f64::min);
    let scored: Vec<(usize, f64)> = table.iter().map(least).enumerate().collect();
    let chosen = match brought.order {
        Some(_) => order::first_unless_overruled(&scored),
        None => {
            let (is_usual, read) =
                (|own: usize| candidates[own].order.is_usual(), |own: usize| candidates[own].apply(field));
            order::sole(order::best(&scored), is_usual, spec.size(), read).ok_or_else(order::undecided)?
        }
    };
    let (orientation, spaced) = (candidates[chosen], order::first_unless_overruled(&table[chosen]));
    let (planes, share) = (offered[spaced].clone(), table[chosen][spaced].1);
    if source.axes.is_none() && orientation.order != brought.order.unwrap_or(Order::PLAIN) {
        let letters = orientation.order.letters();
        remarks.warn(format!(
            "by its walls and its divergence, its axes are taken in the order {letters}. `initial.axes` overrules this"
        ));
    }
    if source.wall_normal.is_none() && orientation.y_is_normal {
        remarks.warn("its y is normal to the walls, so its y and z are exchanged, and so are v and w. `initial.wall_normal` overrules this");
    }
    let place = describe(&planes, lines.ends_in_walls());
    match (&source.heights, brought.heights) {
        (Some(Heights::Named(Spacing::Chebyshev | Spacing::Uniform)), _) if !lines.ends_in_walls() => {
            remarks.note(format!("its end planes move, so they are taken to lie off the walls, at {place}"))
        }
        (Some(_), _) => {}
        (None, Some(BroughtHeights { name, .. })) => {
            remarks.note(format!("its heights are taken from {name}. `initial.heights` overrules this"))
        }
        (None, None) if planes.slips || planes.spacing == Some(Spacing::Legendre) && !spec.has_resolved_walls() => {
            remarks.note(format!("its planes are assumed to lie at {place}. If they do not, set `initial.heights`"))
        }
        (None, None) if planes.spacing == Some(Spacing::Legendre) && share > EXACT => remarks.warn(format!(
            "its planes are assumed to lie at {place}, but it is not quite solenoidal there. If its grid is another, set \
             `initial.heights`"
        )),
        (None, None) if planes.spacing == Some(Spacing::Legendre) => remarks.note(format!(
            "its planes are assumed to lie at {place}, as the solver's do. If they do not, set `initial.heights`"
        )),
        (None, None) => remarks
            .warn(format!("it is solenoidal only if its planes lie at {place}. `initial.heights` overrules this")),
    }
    if planes.descending && offered.len() > 1 {
        remarks
            .warn("it is solenoidal only if it begins at the upper wall. A list in `initial.heights` overrules this");
    }
    // This measure weighs the smallest eddies, and so reads higher than the projection's own.
    let share = share / 5.0;
    let is_forced = !orientation.order.is_usual() && share > Flaw::TOLERATED;
    let misplaced = is_forced || super::edges::wall_axis(field).is_some_and(|seen| seen != wall);
    let cause = misplaced
        .then(|| "Its walls seem to end another axis. Check `initial.wall_normal` and `initial.axes`".to_owned());
    Ok((orientation, planes, Flaw { share: if misplaced { 1.0 } else { share }, cause }))
}
