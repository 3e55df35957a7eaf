//! Reads the chosen arrays into one field, with the component first and the axes of space in the file's own order.

use super::declared::{self, DeclaredAxes, DeclaredAxis};
use super::formats::{ArrayInfo, Container};
use super::order::AxisOrder;
use super::roles::{ArrayContent, AxisRoles, IndexPick};
use crate::case::FieldSource;
use crate::case::syntax::text::excerpt;
use crate::engine::field::volume::{X_FASTEST, Z_FASTEST};
use crate::engine::field::{Field, LARGEST_VALUE, Volume};
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::gpu::host;
use crate::gpu::precision::Precision;

/// The field, and one more component while it is resampled.
const REALS_PER_POINT: u64 = 4;

pub struct Gathered {
    pub field: Field,
    pub declared: DeclaredAxes,
    /// Whether the axis of the components came before those of space.
    pub components_first: bool,
    /// Whether some component had one more plane than the others, as faces have beside cells.
    pub on_faces: bool,
}

/// Reads a field of so many components. Each axis runs as its coordinate rises.
pub fn gather(
    container: &mut dyn Container,
    chosen: &[usize],
    components: usize,
    source: &FieldSource,
    precision: Precision,
    remarks: &mut Remarks,
) -> Result<Gathered> {
    let content = if components == 1 {
        ArrayContent::Scalar
    } else if chosen.len() == 1 {
        ArrayContent::Vector
    } else {
        ArrayContent::Component
    };
    let mut arrays = Vec::new();
    for &index in chosen {
        arrays.push(ChosenArray::new(container, index, content, source)?);
    }
    // Three arrays may name their axes in different orders. They all take that of the first.
    if source.axes.is_none()
        && let Some(order) = declared::order_of(&arrays[0].axes)
    {
        for array in &mut arrays {
            array.align(order);
        }
    }
    let size = common_size(&arrays)?;
    check_room(size, precision)?;

    let mut volumes = Vec::new();
    for array in &arrays {
        volumes.extend(array.read(container, size, precision)?);
        if array.info.spares_zero {
            let name = excerpt(&array.info.name);
            remarks.warn(format!("the attributes of {name} call 0 a hole, but its zeros are taken as values"));
        }
    }
    for axis in arrays[0].axes.iter().filter(|axis| axis.is_flipped) {
        let name = excerpt(&axis.name);
        remarks.note(format!("by its coordinate it runs backwards along {name}, and so it is turned round"));
    }

    let roles = &arrays[0].roles;
    Ok(Gathered {
        field: Field::new(volumes),
        components_first: roles.component.is_some_and(|axis| axis < roles.space[0]),
        on_faces: arrays.iter().any(|array| array.planes_beyond(size) > 0),
        declared: DeclaredAxes { by_array: arrays.into_iter().map(|array| array.axes).collect() },
    })
}

/// The points that all arrays have. Each may have one plane more, as a component on faces does.
fn common_size(arrays: &[ChosenArray]) -> Result<[usize; 3]> {
    let size = [0, 1, 2].map(|place| arrays.iter().map(|array| array.size()[place]).min().unwrap_or(0));
    let fits = |array: &ChosenArray| array.planes_beyond(size) <= 1 && array.field_counts() == arrays[0].field_counts();
    if !arrays.iter().all(fits) {
        let shapes: Vec<String> = arrays.iter().map(|array| array.info.summary()).collect();
        return Err(Error::input(format!(
            "its three arrays differ in shape: {}. Check `initial.arrays`, and that each was written whole",
            shapes.join("; ")
        )));
    }
    Ok(size)
}

fn check_room(size: [usize; 3], precision: Precision) -> Result<()> {
    let bytes_per_point = REALS_PER_POINT * precision.bytes();
    let needed = bytes_per_point * size.iter().map(|&count| count as u64).product::<u64>();
    let is_available = host::available_bytes().is_none_or(|available| needed <= available);
    // A trial allocation shows the limits that are set on this process.
    if is_available && Vec::<u8>::new().try_reserve_exact(needed as usize).is_ok() {
        return Ok(());
    }
    let [a, b, c] = size;
    Err(Error::input(format!(
        "its {a} × {b} × {c} points pass the limit of this computer's memory, at {bytes_per_point} bytes each. Save a \
         coarser field"
    )))
}

struct ChosenArray {
    /// Among the arrays of the file.
    index: usize,
    info: ArrayInfo,
    roles: AxisRoles,
    /// One for each axis of space in `roles`.
    axes: [DeclaredAxis; 3],
}

impl ChosenArray {
    fn new(container: &mut dyn Container, index: usize, content: ArrayContent, source: &FieldSource) -> Result<Self> {
        let info = container.arrays()[index].clone();
        let roles = AxisRoles::of(container.arrays(), &info, content, source)?;
        let axes = roles.space.map(|axis| DeclaredAxis::read(container, &info, axis));
        Ok(Self { index, info, roles, axes })
    }

    /// Puts its axes of space into this order, if their names tell the present one.
    fn align(&mut self, order: AxisOrder) {
        let Some(old_order) = declared::order_of(&self.axes) else { return };
        let old_space = self.roles.space;
        let old_axes = self.axes.clone();
        for (to, from) in order.places.into_iter().zip(old_order.places) {
            self.roles.space[to] = old_space[from];
            self.axes[to] = old_axes[from].clone();
        }
    }

    fn size(&self) -> [usize; 3] {
        self.roles.space.map(|axis| self.info.shape[axis])
    }

    fn planes_beyond(&self, size: [usize; 3]) -> usize {
        (0..3).map(|place| self.size()[place] - size[place]).sum()
    }

    /// The lengths of the axes that count fields.
    fn field_counts(&self) -> Vec<usize> {
        self.roles.picks.iter().map(|pick| self.info.shape[pick.axis]).filter(|&length| length > 1).collect()
    }

    /// Its one or three components, without the points beyond `size`.
    fn read(&self, container: &mut dyn Container, size: [usize; 3], precision: Precision) -> Result<Vec<Volume>> {
        let components = if self.roles.component.is_some() { 3 } else { 1 };
        let memory_order = if self.info.fortran_order { X_FASTEST } else { Z_FASTEST };
        let mut volumes: Vec<Volume> = (0..components).map(|_| Volume::zeros(size, memory_order, precision)).collect();
        self.read_into(container, &mut volumes)?;
        Ok(volumes)
    }

    fn read_into(&self, container: &mut dyn Container, volumes: &mut [Volume]) -> Result<()> {
        let size = volumes[0].size;
        let mut setters: Vec<_> = volumes.iter_mut().map(Volume::setter).collect();
        // The container itself picks along the leading axes. The other picks are made here.
        let leading = self.roles.leading_picks(&self.info);
        let picks: Vec<&IndexPick> = self.roles.picks.iter().filter(|pick| pick.axis >= leading.len()).collect();
        let mut cursor = IndexCursor::new(&self.info, leading.len());
        container.read(self.index, &leading, &mut |values| {
            for &value in values {
                let at = &cursor.at;
                let [x, y, z] = self.point_of(at);
                let is_inside = x < size[0] && y < size[1] && z < size[2];
                if is_inside && picks.iter().all(|pick| at[pick.axis] == pick.index) {
                    let component = self.roles.component.map_or(0, |axis| at[axis]);
                    setters[component]([x, y, z], value);
                }
                cursor.advance();
            }
        })
    }

    /// The point of the field that has these indices in the array.
    fn point_of(&self, at: &[usize]) -> [usize; 3] {
        let along = |place: usize| {
            let axis = self.roles.space[place];
            if self.axes[place].is_flipped { self.info.shape[axis] - 1 - at[axis] } else { at[axis] }
        };
        [along(0), along(1), along(2)]
    }
}

/// Follows the indices of an array's values in the order of the file.
struct IndexCursor<'a> {
    shape: &'a [usize],
    fastest_first: Vec<usize>,
    at: Vec<usize>,
}

impl<'a> IndexCursor<'a> {
    /// It never moves along the first `fixed_axes` axes.
    fn new(array: &'a ArrayInfo, fixed_axes: usize) -> Self {
        let mut fastest_first: Vec<usize> = (fixed_axes..array.shape.len()).collect();
        if !array.fortran_order {
            fastest_first.reverse();
        }
        Self { shape: &array.shape, fastest_first, at: vec![0; array.shape.len()] }
    }

    fn advance(&mut self) {
        for &axis in &self.fastest_first {
            self.at[axis] += 1;
            if self.at[axis] < self.shape[axis] {
                return;
            }
            self.at[axis] = 0;
        }
    }
}

fn is_wild(value: f64) -> bool {
    value.is_nan() || value.abs() > LARGEST_VALUE
}

/// The first point in C order that has a wild value.
fn first_wild_point(volume: &Volume) -> Option<[usize; 3]> {
    // The moments are found on all threads, which spares a sound field the slow search.
    let moments = volume.moments();
    if !moments.sum.is_nan() && !is_wild(moments.largest) {
        return None;
    }
    let [nx, ny, nz] = volume.size;
    let mut points = (0..nx * ny * nz).map(|index| [index / (ny * nz), index / nz % ny, index % nz]);
    points.find(|&at| is_wild(volume.at(at)))
}

/// Refuses the components of a field, or a scalar, with a value that is NaN, infinite or absurdly large.
pub fn check_finite(parts: &[Volume]) -> Result<()> {
    for (component, part) in parts.iter().enumerate() {
        let Some(point) = first_wild_point(part) else { continue };
        let mut indices = point.to_vec();
        if parts.len() > 1 {
            indices.insert(0, component);
        }
        return Err(Error::input(format!(
            "the value at {indices:?} is {:e}. Remove every NaN, infinity and missing value, or in raw binary check \
             `initial.dtype`",
            part.at(point)
        )));
    }
    Ok(())
}
