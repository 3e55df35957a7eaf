//! Reads the chosen arrays into one field, with the component first and the axes of space in the file's own order.

use super::declared::{self, Axis, Declared};
use super::formats::{Container, Entry};
use super::order::Order;
use super::roles::{Holding, Roles};
use crate::case::FieldSource;
use crate::case::syntax::text::excerpt;
use crate::engine::field::volume::{X_FASTEST, Z_FASTEST};
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::gpu::precision::Precision;

/// The field, and one more component while it is resampled.
const REALS_A_POINT: u64 = 4;

pub struct Gathered {
    pub field: Field,
    /// Whether the components had the first axis.
    pub components_first: bool,
    pub declared: Declared,
    /// Whether some component had one more plane than the others, as faces have beside cells.
    pub on_faces: bool,
}

fn check_room(size: [usize; 3], precision: Precision) -> Result<()> {
    let each = REALS_A_POINT * precision.bytes();
    let needed = each * size.iter().map(|&count| count as u64).product::<u64>();
    let fits = crate::gpu::host::available_bytes().is_none_or(|available| needed <= available);
    if !fits || Vec::<u8>::new().try_reserve_exact(needed as usize).is_err() {
        let [a, b, c] = size;
        return Err(Error::input(format!(
            "its {a} × {b} × {c} points pass the limit of this computer's memory, at {each} bytes each. Save a coarser field"
        )));
    }
    Ok(())
}

/// One of the chosen arrays.
struct Part {
    index: usize,
    entry: Entry,
    roles: Roles,
    axes: [Axis; 3],
}

impl Part {
    fn new(container: &mut dyn Container, index: usize, holding: Holding, source: &FieldSource) -> Result<Self> {
        let entry = container.entries()[index].clone();
        let roles = Roles::of(container.entries(), &entry, holding, source)?;
        let axes = roles.space.map(|axis| Axis::read(container, &entry, axis));
        Ok(Self { index, entry, roles, axes })
    }

    /// Puts its axes of space into this order, if their names tell its own.
    fn align(&mut self, order: Order) {
        let Some(own) = declared::order_of(&self.axes) else { return };
        let space = self.roles.space;
        let axes = self.axes.clone();
        for (&to, from) in order.0.iter().zip(own.0) {
            self.roles.space[to] = space[from];
            self.axes[to] = axes[from].clone();
        }
    }

    fn size(&self) -> [usize; 3] {
        self.roles.space.map(|axis| self.entry.shape[axis])
    }

    /// The lengths of the axes that count fields.
    fn counts(&self) -> Vec<usize> {
        self.roles.picks.iter().map(|&(axis, _)| self.entry.shape[axis]).filter(|&length| length > 1).collect()
    }

    /// Stores its values, which arrive in the file's order without the first `outer` axes, in one or three volumes.
    /// Points beyond those are dropped.
    fn scatter(&self, outer: usize, volumes: &mut [Volume]) -> impl FnMut(&[f64]) {
        let shape = &self.entry.shape;
        let mut fastest_first: Vec<usize> = (outer..shape.len()).collect();
        if !self.entry.fortran_order {
            fastest_first.reverse();
        }
        let picks: Vec<_> = self.roles.picks.iter().copied().filter(|&(axis, _)| axis >= outer).collect();
        let size = volumes[0].size;
        let mut setters: Vec<_> = volumes.iter_mut().map(Volume::setter).collect();
        let mut at = vec![0; shape.len()];
        move |values| {
            for &value in values {
                let along = |place: usize| {
                    let axis = self.roles.space[place];
                    if self.axes[place].is_flipped { shape[axis] - 1 - at[axis] } else { at[axis] }
                };
                let [x, y, z] = [along(0), along(1), along(2)];
                if x < size[0] && y < size[1] && z < size[2] && picks.iter().all(|&(axis, place)| at[axis] == place) {
                    setters[self.roles.component.map_or(0, |axis| at[axis])]([x, y, z], value);
                }
                for &axis in &fastest_first {
                    at[axis] += 1;
                    if at[axis] < shape[axis] {
                        break;
                    }
                    at[axis] = 0;
                }
            }
        }
    }

    fn remark(&self, remarks: &mut Remarks) {
        let name = excerpt(&self.entry.name);
        if self.entry.spares_zero {
            remarks.warn(format!("the attributes of {name} call 0 a hole, but its zeros are taken as values"));
        }
    }
}

/// The field has so many components. Each axis runs as its coordinate rises.
pub fn gather(
    container: &mut dyn Container,
    chosen: &[usize],
    components: usize,
    source: &FieldSource,
    precision: Precision,
    remarks: &mut Remarks,
) -> Result<Gathered> {
    let holding = match (components, chosen.len()) {
        (1, _) => Holding::Scalar,
        (_, 1) => Holding::Vector,
        _ => Holding::Component,
    };
    let mut parts =
        chosen.iter().map(|&index| Part::new(container, index, holding, source)).collect::<Result<Vec<_>>>()?;
    if let Some(order) = declared::order_of(&parts[0].axes).filter(|_| source.axes.is_none()) {
        parts.iter_mut().for_each(|part| part.align(order));
    }
    let size = [0, 1, 2].map(|axis| parts.iter().map(|part| part.size()[axis]).min().unwrap_or(0));
    let surplus = |part: &Part| (0..3).map(|axis| part.size()[axis] - size[axis]).sum::<usize>();
    if parts.iter().any(|part| surplus(part) > 1 || part.counts() != parts[0].counts()) {
        let shapes: Vec<String> =
            parts.iter().map(|part| excerpt(&format!("{} {:?}", part.entry.name, part.entry.shape))).collect();
        return Err(Error::input(format!(
            "its three arrays differ in shape: {}. Check `initial.arrays`, and that each was written whole",
            shapes.join("; ")
        )));
    }
    check_room(size, precision)?;
    let mut volumes = Vec::new();
    for part in &parts {
        let first = volumes.len();
        let order = if part.entry.fortran_order { X_FASTEST } else { Z_FASTEST };
        volumes.resize_with(first + components / chosen.len(), || Volume::zeros(size, order, precision));
        let outer = part.roles.outer(&part.entry);
        container.read(part.index, &outer, &mut part.scatter(outer.len(), &mut volumes[first..]))?;
        part.remark(remarks);
    }
    for axis in parts[0].axes.iter().filter(|axis| axis.is_flipped) {
        remarks.note(format!(
            "by its coordinate it runs backwards along {}, and so it is turned round",
            excerpt(&axis.name)
        ));
    }
    let Roles { component, space, .. } = &parts[0].roles;
    Ok(Gathered {
        field: Field::new(volumes),
        components_first: component.is_some_and(|axis| axis < space[0]),
        on_faces: parts.iter().any(|part| surplus(part) > 0),
        declared: Declared(parts.into_iter().map(|part| part.axes).collect()),
    })
}

pub fn check_finite(field: &Field) -> Result<()> {
    let is_wild = |value: f64| value.is_nan() || value.abs() > 1e30;
    let is_tame = |part: &Volume| {
        let moments = part.moments();
        !moments.sum.is_nan() && !is_wild(moments.largest)
    };
    let Some(component) = field.parts().iter().position(|part| !is_tame(part)) else { return Ok(()) };
    let [_, b, c] = field.size;
    let mut places = (0..field.points()).map(|index| [index / (b * c), index / c % b, index % c]);
    let [x, y, z] = places.find(|&at| is_wild(field.at(component, at))).unwrap_or_default();
    Err(Error::input(format!(
        "the value at {:?} is {:e}. Remove every NaN, infinity and missing value, or in raw binary check `initial.dtype`",
        &[component, x, y, z][usize::from(field.parts().len() == 1)..],
        field.at(component, [x, y, z])
    )))
}
